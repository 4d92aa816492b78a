//! Faults of five kinds, planted one at a time in the real files of `wild`.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use fastrand::Rng;
use stepcheck_check::{Code, Finding};
use stepcheck_p21::{Exchange, Instance, Value};

use super::is_of_shapes;
use super::real_files::report;
use crate::corpus::{Checkers, corpus};
use crate::support::{assert_none, read, table};

/// A span of the text, and what replaces it.
type Edit = (Range<usize>, String);

struct File<'a> {
    exchange: &'a Exchange,
    random: Rng,
}

impl<'a> File<'a> {
    /// `keywords` leave out `IFC` and underscores, and so serve STEP and IFC.
    fn is(instance: Instance<'_>, keywords: &[&str]) -> bool {
        matches!(&instance.keywords().names[..], [only] if keywords.contains(&&*only.trim_start_matches("IFC").replace('_', "")))
    }

    fn all(&self, keywords: &[&str]) -> Vec<Instance<'a>> {
        self.exchange.instances().filter(|&it| File::is(it, keywords)).collect()
    }

    fn targets(&self, instance: Instance<'_>) -> Vec<Instance<'a>> {
        instance.parse().references().into_iter().filter_map(|name| self.exchange.get(name)).collect()
    }

    fn any_target(&mut self, instance: Instance<'_>, keywords: &[&str]) -> Option<Instance<'a>> {
        let targets: Vec<_> =
            self.targets(instance).into_iter().filter(|&it| File::is(it, keywords)).collect();
        self.random.choice(targets)
    }

    /// The text of an instance's last value.
    fn last_value(instance: Instance<'_>) -> Option<Range<usize>> {
        Some(instance.parse().records().flat_map(|record| record.parameters()).last()?.span())
    }

    fn shell(&mut self) -> Option<Instance<'a>> {
        let solid = self.random.choice(self.all(&[
            "MANIFOLDSOLIDBREP",
            "BREPWITHVOIDS",
            "FACETEDBREP",
            "ADVANCEDBREP",
        ]))?;
        self.any_target(solid, &["CLOSEDSHELL"]).filter(|&shell| self.targets(shell).len() > 1)
    }

    /// A face of a solid, a bound of it, and its loop.
    fn bound(&mut self) -> Option<[Instance<'a>; 3]> {
        let shell = self.shell()?;
        let face = self.random.choice(self.targets(shell))?;
        let bound = self.any_target(face, &["FACEBOUND", "FACEOUTERBOUND"])?;
        Some([face, bound, self.any_target(bound, &["EDGELOOP", "POLYLOOP"])?])
    }

    fn missing_face(&mut self) -> Option<Edit> {
        let shell = self.shell()?;
        let mut faces: Vec<String> =
            self.targets(shell).iter().map(|face| format!("#{}", face.name())).collect();
        faces.remove(self.random.usize(..faces.len()));
        Some((File::last_value(shell)?, format!("({})", faces.join(","))))
    }

    fn flipped_bound(&mut self) -> Option<Edit> {
        let span = File::last_value(self.bound()?[1])?;
        let flipped = if &self.exchange.text()[span.clone()] == b".T." { ".F." } else { ".T." };
        Some((span, flipped.to_owned()))
    }

    /// Moves a corner of a plane face by about a fifth of the size of the file's vertices.
    fn stray_vertex(&mut self) -> Option<Edit> {
        let [face, _, one] = self.bound()?;
        let mut point = one;
        if File::is(one, &["EDGELOOP"]) {
            self.any_target(face, &["PLANE"])?;
            for keyword in ["ORIENTEDEDGE", "EDGECURVE", "VERTEXPOINT"] {
                point = self.any_target(point, &[keyword])?;
            }
        } else if self.targets(one).len() == 3 {
            return None;
        }
        let point = self.any_target(point, &["CARTESIANPOINT"])?;
        let holders = self.all(&["VERTEXPOINT", "POLYLOOP"]);
        let all: Vec<Vec<f64>> =
            holders.into_iter().flat_map(|it| self.targets(it)).map(coordinates).collect();
        let own = coordinates(point);
        let size = all
            .iter()
            .flat_map(|other| other.iter().zip(&own).map(|(a, b)| (a - b).abs()))
            .fold(0.0, f64::max);
        // A sliver is all but a line, and so stays flat wherever one corner goes.
        let is_near = |other: Vec<f64>| {
            other != own && other.iter().zip(&own).all(|(a, b)| (a - b).abs() < 0.01 * size)
        };
        if self
            .targets(one)
            .into_iter()
            .filter(|&it| File::is(it, &["CARTESIANPOINT"]))
            .map(coordinates)
            .any(is_near)
        {
            return None;
        }
        let moved = own.iter().zip([0.09, 0.13, 0.17]).map(|(at, share)| format!("{:.9}", at + share * size));
        Some((File::last_value(point)?, format!("({})", moved.collect::<Vec<_>>().join(","))))
    }

    /// Adds a usage or an aggregation that is the reverse of one in the file.
    fn cycle(&mut self) -> Option<Edit> {
        let usage = self.random.choice(self.all(&["NEXTASSEMBLYUSAGEOCCURRENCE", "RELAGGREGATES"]))?;
        let ends: Vec<_> =
            self.targets(usage).into_iter().filter(|&it| !File::is(it, &["OWNERHISTORY"])).collect();
        let (whole, part) = (ends.first()?.name(), ends.get(1)?.name());
        let reverse = match File::is(usage, &["RELAGGREGATES"]) {
            true => format!("IFCRELAGGREGATES('0000000000000000000001',$,$,$,#{part},(#{whole}))"),
            false => format!("NEXT_ASSEMBLY_USAGE_OCCURRENCE('back','','',#{part},#{whole},$)"),
        };
        Some((usage.offset()..usage.offset(), format!("#999999999={reverse};")))
    }

    /// Takes the shape from a product.
    fn cut_off_shape(&mut self) -> Option<Edit> {
        let is_of_product = |link: &Instance<'_>| {
            let property =
                self.targets(*link).into_iter().find(|&it| File::is(it, &["PRODUCTDEFINITIONSHAPE"]));
            property
                .is_some_and(|it| self.targets(it).into_iter().any(|it| File::is(it, &["PRODUCTDEFINITION"])))
        };
        let links: Vec<_> =
            self.all(&["SHAPEDEFINITIONREPRESENTATION"]).into_iter().filter(is_of_product).collect();
        if let Some(link) = self.random.choice(links) {
            // An assembly still shows a shape that it maps.
            let shape = self.targets(link).pop()?.name();
            if self.all(&["REPRESENTATIONMAP"]).iter().any(|map| map.parse().references().contains(&shape)) {
                return None;
            }
            let length = self.exchange.text()[link.offset()..].iter().position(|&byte| byte == b';')?;
            return Some((link.offset()..link.offset() + length + 1, String::new()));
        }
        let elements =
            self.all(&["WALL", "WALLSTANDARDCASE", "SLAB", "BEAM", "COLUMN", "BUILDINGELEMENTPROXY"]);
        let parsed = self.random.choice(elements)?.parse();
        let shape = parsed.records().flat_map(|record| record.parameters()).nth(6)?;
        (shape.text() != b"$").then(|| (shape.span(), "$".to_owned()))
    }
}

fn coordinates(point: Instance<'_>) -> Vec<f64> {
    let parsed = point.parse();
    let last = parsed.records().flat_map(|record| record.parameters()).last().unwrap();
    let Value::List(numbers) = last.value() else { return Vec::new() };
    numbers.filter_map(|it| if let Value::Real(number) = it.value() { Some(number) } else { None }).collect()
}

type Plant = fn(&mut File<'_>) -> Option<Edit>;

/// Each kind, with the codes that name it and the least number of exporters in whose files it must be planted.
const KINDS: [(&str, Plant, &[Code], usize); 5] = [
    ("missing face", |file| file.missing_face(), &[Code::BrokenShell], 15),
    ("flipped bound", |file| file.flipped_bound(), &[Code::BrokenShell], 15),
    ("stray vertex", |file| file.stray_vertex(), &[Code::StrayVertex, Code::NonPlanarFace], 15),
    ("cycle", |file| file.cycle(), &[Code::Cycle], 15),
    ("cut-off shape", |file| file.cut_off_shape(), &[Code::ShapeWithoutProduct], 15),
];

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn each_planted_fault_is_found_once() {
    let (mut checkers, mut problems) = (Checkers::default(), Vec::new());
    let mut exporters: BTreeMap<&str, (usize, BTreeSet<String>)> = BTreeMap::new();
    for (row, seed) in table(&corpus("wild.tsv")).into_iter().zip(0..) {
        let exchange = Exchange::read(read(&corpus("wild").join(&row[0])));
        let before = report(&mut checkers, exchange.text());
        // An instance with the wrong number of values may have been meant to refer to anything.
        let is_in_the_way = |&code: &Code| is_of_shapes(code) || code == Code::AttributeCount;
        if before.is_none_or(|report| report.counts.keys().any(is_in_the_way)) {
            continue;
        }
        let mut file = File { exchange: &exchange, random: Rng::with_seed(seed) };
        for (kind, plant, codes, _) in KINDS {
            let Some((span, text)) = (0..5).find_map(|_| plant(&mut file)) else { continue };
            let line = exchange.position(span.start).line;
            let bytes =
                [&exchange.text()[..span.start], text.as_bytes(), &exchange.text()[span.end..]].concat();
            let findings = report(&mut checkers, &bytes).unwrap().findings;
            let is_by_rule = kind == "cycle"
                && findings.iter().any(|it| {
                    it.rule.as_ref().is_some_and(|rule| rule.starts_with("product_definition_usage."))
                        && it.code == Code::WhereRule
                });
            let named: Vec<&Finding> = findings.iter().filter(|it| codes.contains(&it.code)).collect();
            if named.len() + usize::from(is_by_rule) != 1 {
                let said: Vec<_> = named.iter().map(|it| (it.instance, &it.message)).collect();
                problems.push(format!("{} line {line}, {kind}: {said:?}", row[0]));
            }
            let (count, names) = exporters.entry(kind).or_default();
            *count += 1;
            names.insert(row[1].clone());
        }
    }
    for (kind, _, _, least) in KINDS {
        let (count, names) = &exporters[kind];
        println!("{kind}: {count} files of {} exporters", names.len());
        problems.extend((names.len() < least).then(|| format!("{kind}: only {names:?}")));
    }
    assert_none(problems);
}
