//! Every select-typed attribute against every concrete entity, in all built-in schemas.
//!
//! The expected verdicts come from the tables that the modules were written from, which lie beside
//! the corpus. Nothing here uses the EXPRESS compiler to get them.

use std::collections::{BTreeMap, BTreeSet};

use stepcheck_check::{Checker, Code, Level, Options};
use stepcheck_p21::Exchange;
use stepcheck_schemas::BuiltIn;

use super::{corpus, model_of};

type Row = BTreeMap<String, String>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Allowed,
    Draft,
    Refused,
}

/// The tables of one level, cut down to the layers that one schema sees.
struct Tables {
    entities: BTreeMap<String, Row>,
    selects: BTreeMap<String, Row>,
    types: BTreeMap<String, Row>,
    attributes: Vec<Row>,
}

struct Slot<'a> {
    name: &'a str,
    /// After narrowing.
    ty: &'a str,
}

impl Tables {
    fn read(level: &str, layers: &str) -> Tables {
        let rows = |name: &str| -> Vec<Row> {
            let text = std::fs::read_to_string(corpus(&format!("../project-management/{level}/{name}.tsv")))
                .unwrap();
            let mut lines = text.lines().map(|line| line.split('\t').map(str::to_owned));
            let heads = lines.next().unwrap();
            let rows = lines.map(|cells| heads.clone().zip(cells).collect::<Row>());
            rows.filter(|row| row.get("layer").is_none_or(|own| layers.split(' ').any(|layer| layer == own)))
                .collect()
        };
        let keyed = |name, key: &str| rows(name).into_iter().map(|row| (row[key].clone(), row)).collect();
        Tables {
            entities: keyed("entities", "entity"),
            selects: keyed("selects", "select"),
            types: keyed("types", "type"),
            attributes: rows("attributes"),
        }
    }

    fn lineage<'a>(&'a self, entity: &'a str) -> Vec<&'a str> {
        let mut lineage = Vec::new();
        for ancestor in
            self.entities[entity]["supertypes"].split_whitespace().flat_map(|name| self.lineage(name))
        {
            if !lineage.contains(&ancestor) {
                lineage.push(ancestor);
            }
        }
        lineage.push(entity);
        lineage
    }

    fn slots<'a>(&'a self, entity: &'a str) -> Vec<Slot<'a>> {
        let mut slots: Vec<Slot<'_>> = Vec::new();
        for owner in self.lineage(entity) {
            for row in self.attributes.iter().filter(|row| row["entity"] == owner) {
                let name = row["attribute"].split(' ').next().unwrap().rsplit('.').next().unwrap();
                match row["kind"].as_str() {
                    "explicit" => slots.push(Slot { name, ty: &row["type"] }),
                    "narrowed" => slots
                        .iter_mut()
                        .filter(|slot| slot.name == name)
                        .for_each(|slot| slot.ty = &row["type"]),
                    _ => {}
                }
            }
        }
        slots
    }

    fn select_named<'a>(&'a self, name: &'a str) -> Option<&'a str> {
        let name = self.types.get(name).map_or(name, |row| &row["underlying"]);
        self.selects.contains_key(name).then_some(name)
    }

    fn rests_on(&self, select: &str, base: &str) -> bool {
        select == base || self.selects.get(select).is_some_and(|row| self.rests_on(&row["based_on"], base))
    }

    /// The names in these columns of the select's family, and of the selects among them.
    fn domain<'a>(&'a self, select: &str, columns: &[&str], names: &mut BTreeSet<&'a str>) {
        let family = self
            .selects
            .iter()
            .filter(|(other, _)| self.rests_on(select, other) || self.rests_on(other, select));
        for name in
            family.flat_map(|(_, row)| columns.iter().flat_map(|&column| row[column].split_whitespace()))
        {
            if names.insert(name)
                && let Some(nested) = self.select_named(name)
            {
                self.domain(nested, columns, names);
            }
        }
    }

    fn verdicts(&self, select: &str, targets: &[&str]) -> Vec<Verdict> {
        let (mut published, mut with_drafts) = (BTreeSet::new(), BTreeSet::new());
        self.domain(select, &["members"], &mut published);
        self.domain(select, &["members", "draft_members"], &mut with_drafts);
        let judge = |target: &&str| match self.lineage(target) {
            lineage if lineage.iter().any(|name| published.contains(name)) => Verdict::Allowed,
            lineage if lineage.iter().any(|name| with_drafts.contains(name)) => Verdict::Draft,
            _ => Verdict::Refused,
        };
        targets.iter().map(judge).collect()
    }
}

/// What the checker says of one instance of `owner` for each target, whose slot `place` refers to it.
/// `targets` holds the instances from #1 on. All other values are `$`, which is another fault.
fn check(
    checker: &Checker,
    targets: &[String],
    owner: &str,
    slots: &[Slot<'_>],
    place: usize,
) -> Vec<Verdict> {
    let first = targets.len() + 1;
    let assignment = |index: usize| {
        let depth = slots[place].ty.matches(" OF ").count();
        let mut values = vec!["$".to_owned(); slots.len()];
        values[place] = format!("{}#{}{}", "(".repeat(depth), index + 1, ")".repeat(depth));
        format!("#{}={}({});\n", first + index, owner.to_uppercase(), values.join(","))
    };
    let data = targets.concat() + &(0..targets.len()).map(assignment).collect::<String>();
    let exchange = Exchange::read(model_of("'ANY'", &data).into_bytes());
    let mut verdicts = vec![Verdict::Allowed; targets.len()];
    for finding in checker.check(&exchange, &Options::default().with_level(Level::Structure)).findings {
        let verdict = match finding.code {
            Code::SelectMismatch => Verdict::Refused,
            Code::DraftItem => Verdict::Draft,
            Code::MissingValue | Code::DerivedMarker | Code::AggregateBounds => continue,
            _ => panic!("{finding:?}"),
        };
        if let Some(index) = (finding.instance.unwrap() as usize).checked_sub(first) {
            verdicts[index] = verdict;
        }
    }
    verdicts
}

/// How many pairs got each verdict, leaving out the entities that only the draft has.
fn compare(name: &str, level: &str, layers: &str) -> BTreeMap<Verdict, usize> {
    let tables = Tables::read(level, layers);
    let checker = Checker::new(BuiltIn::find(&format!("{name}_{level}")).unwrap().schema().clone());
    let concrete = tables.entities.iter().filter(|(_, row)| row["abstract"].is_empty());
    let concrete: Vec<&str> = concrete.map(|(entity, _)| entity.as_str()).collect();
    let instance = |(entity, number): (&&str, usize)| {
        format!("#{number}={}({});\n", entity.to_uppercase(), vec!["$"; tables.slots(entity).len()].join(","))
    };
    let targets: Vec<String> = concrete.iter().zip(1..).map(instance).collect();
    let mut counts = BTreeMap::new();
    for owner in &concrete {
        let slots = tables.slots(owner);
        for (place, slot) in slots.iter().enumerate() {
            let Some(select) = tables.select_named(slot.ty.rsplit(' ').next().unwrap()) else { continue };
            let found = check(&checker, &targets, owner, &slots, place);
            for ((target, expected), found) in
                concrete.iter().zip(tables.verdicts(select, &concrete)).zip(found)
            {
                assert_eq!(found, expected, "{name}_{level}: {owner}.{} against {target}", slot.name);
                *counts.entry(found).or_default() +=
                    usize::from(tables.entities[*target]["layer"] != "draft");
            }
        }
    }
    counts
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn the_checker_judges_every_pair_as_the_tables_say() {
    for level in ["arm", "mim"] {
        for (name, layers) in [
            ("Schedule", "base ss"),
            ("Project_management_resource_information", "base ss pmri"),
            ("Project_breakdown", "base ss pb draft"),
            ("Work_structure", "base ss pmri ws"),
            ("Organization_structure", "base ss pmri os"),
            ("Project_management", "base ss pmri pb draft ws os prjm"),
        ] {
            let counts = compare(name, level, layers);
            assert!(counts[&Verdict::Allowed] > 1000 && counts[&Verdict::Refused] > 1000);
            if (name, level) == ("Project_management", "arm") {
                assert_eq!(counts.into_values().collect::<Vec<_>>(), [7_517, 75, 32_128]);
            }
        }
    }
}
