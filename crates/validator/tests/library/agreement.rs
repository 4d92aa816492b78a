//! `explain` says that an attribute allows a target if and only if the checker accepts a file that has
//! it there.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use stepcheck_express::{EntityId, Named, Schema, Slot, Source, Type, TypeId, TypeKind};
use stepcheck_validator::{Level, Validator};

use crate::support::*;

struct Comparison {
    schema: Schema,
    validator: Validator,
    /// Every entity that a simple record can name, and every type whose name a value can carry.
    targets: Vec<Named>,
}

impl Comparison {
    fn new(path: &Path) -> Comparison {
        let schema = Schema::compile([Source::new("", std::fs::read(path).unwrap())]).unwrap();
        let mut builder = Validator::builder();
        let validator =
            builder.schema(path).level(Level::Structure).max_findings(0).no_config().build().unwrap();
        let entities = schema.entities().filter(|&id| !schema[id].is_abstract).map(Named::Entity);
        let types = schema.types().filter(|&id| schema.domain(id).is_none()).map(Named::Type);
        let targets = entities.chain(types).collect();
        let mut this = Comparison { schema, validator, targets };
        // The checker does not judge a reference to an instance whose entities cannot stand alone.
        let data: String = (0..this.targets.len()).map(|place| this.target_record(place)).collect();
        let unsound = this.faulted(&data, &["invalid-complex", "abstract-entity"], None);
        let sound = this.targets.iter().enumerate().filter(|(place, _)| !unsound.contains(&(place + 1)));
        this.targets = sound.map(|(_, target)| *target).collect();
        this
    }

    /// `$` stands for every value but the one given. That is another fault.
    fn record(&self, number: usize, entity: EntityId, value: Option<(usize, String)>) -> String {
        let mut values = vec!["$".to_owned(); self.schema.slots(entity).len()];
        value.into_iter().for_each(|(place, text)| values[place] = text);
        format!("#{number}={}({});\n", self.schema[entity].name.to_uppercase(), values.join(","))
    }

    fn target_record(&self, place: usize) -> String {
        match self.targets[place] {
            Named::Entity(entity) => self.record(place + 1, entity, None),
            Named::Type(_) => String::new(),
        }
    }

    /// The instances that get one of these codes, on this attribute.
    fn faulted(&self, data: &str, codes: &[&str], attribute: Option<&[&str]>) -> HashSet<usize> {
        let report = self.validator.validate_bytes("a.stp", model_of(self.schema.name(), data)).unwrap();
        assert_eq!(report.level, Some(Level::Structure));
        let findings = report.findings.iter().filter(|finding| {
            codes.contains(&finding.code.as_str())
                && attribute
                    .is_none_or(|names| finding.attribute.as_deref().is_some_and(|it| names.contains(&it)))
        });
        findings.map(|finding| finding.instance.unwrap() as usize).collect()
    }

    /// A value of the right sort, without the name of its type.
    fn plain_value(&self, ty: &Type) -> String {
        match ty {
            Type::Integer => "1".to_owned(),
            Type::Real | Type::Number => "1.".to_owned(),
            Type::Boolean | Type::Logical => ".T.".to_owned(),
            Type::String(_) => "'a'".to_owned(),
            Type::Binary(_) => "\"00\"".to_owned(),
            &Type::Defined(ty) => match &self.schema[ty].kind {
                TypeKind::Underlying(underlying) => self.plain_value(underlying),
                TypeKind::Enumeration(enumeration) => format!(".{}.", enumeration.items[0].to_uppercase()),
                TypeKind::Select(_) => unreachable!("no target is a select"),
            },
            _ => "()".to_owned(),
        }
    }

    /// How many aggregates stand around the members of this type.
    fn depth(&self, ty: &Type) -> usize {
        match ty {
            Type::Aggregate(aggregate) => 1 + self.depth(&aggregate.element),
            &Type::Defined(ty) if let TypeKind::Underlying(underlying) = &self.schema[ty].kind => {
                self.depth(underlying)
            }
            _ => 0,
        }
    }

    fn select_of(&self, slot: &Slot) -> Option<TypeId> {
        match *self.schema.member_type(&self.schema[slot.attribute].ty) {
            Type::Defined(ty) => self.schema.domain(ty).map(|_| ty),
            _ => None,
        }
    }

    /// How many targets are refused and allowed.
    fn compare(&self, owner: EntityId, place: usize, slot: &Slot) -> [usize; 2] {
        let schema = &self.schema;
        let depth = self.depth(&schema[slot.attribute].ty);
        // Only in a select does a value carry the name of its type.
        let has_names = self.select_of(slot).is_some();
        let asked =
            self.targets.iter().enumerate().filter(|(_, it)| has_names || matches!(it, Named::Entity(_)));
        let first = self.targets.len() + 1;
        let records = asked.clone().map(|(number, &target)| {
            let member = match target {
                Named::Entity(_) => format!("#{}", number + 1),
                Named::Type(ty) => {
                    format!("{}({})", schema[ty].name.to_uppercase(), self.plain_value(&Type::Defined(ty)))
                }
            };
            let value = format!("{}{member}{}", "(".repeat(depth), ")".repeat(depth));
            self.target_record(number) + &self.record(first + number, owner, Some((place, value)))
        });
        let names: Vec<_> =
            slot.narrowed.iter().chain([&slot.attribute]).map(|&id| schema[id].name.as_str()).collect();
        let refused =
            self.faulted(&records.collect::<String>(), &["select-mismatch", "type-mismatch"], Some(&names));

        let subject = format!("{}.{}", schema[owner].name, names[0]);
        let mut counts = [0, 0];
        for (number, &target) in asked {
            let answer = self.validator.explain_target(&subject, schema.name_of(target)).unwrap();
            let is_accepted = !refused.contains(&(first + number));
            assert_eq!(answer.is_allowed(), Some(is_accepted), "the checker disagrees with:\n{answer}");
            counts[usize::from(is_accepted)] += 1;
        }
        counts
    }

    /// Each attribute once for each way in which it is narrowed, in the first entity that can have it so.
    fn compare_all(&self) -> [usize; 2] {
        let (mut met, mut counts) = (HashSet::new(), [0, 0]);
        for &target in &self.targets {
            let Named::Entity(owner) = target else { continue };
            for (place, slot) in self.schema.slots(owner).iter().enumerate() {
                let shown = *slot.narrowed.first().unwrap_or(&slot.attribute);
                // Of two inherited attributes with one name, `ENTITY.NAME` means only one.
                let meant = self.schema.find_attribute(owner, &self.schema[shown].name);
                let can_be_named = meant.is_some_and(|id| self.schema[id].original == slot.attribute);
                if slot.derived.is_none()
                    && can_be_named
                    && met.insert((slot.attribute, slot.narrowed.clone()))
                {
                    let [refused, allowed] = self.compare(owner, place, slot);
                    counts = [counts[0] + refused, counts[1] + allowed];
                }
            }
        }
        counts
    }
}

#[test]
fn on_our_own_schemas() {
    let scratch = Scratch::new();
    assert_eq!(Comparison::new(&scratch.path("lib/shop.exp")).compare_all(), [26, 11]);
    let cases = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/cases/cases.exp");
    let [refused, allowed] = Comparison::new(Path::new(cases)).compare_all();
    assert!(refused > 100 && allowed > 5, "{refused} {allowed}");
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn on_published_schemas() {
    let corpus =
        PathBuf::from(std::env::var_os("STEPCHECK_CORPUS").expect("STEPCHECK_CORPUS names the corpus"));
    for name in ["ap214e3.exp", "ap239e1-arm.exp"] {
        let [refused, allowed] = Comparison::new(&corpus.join("schemas").join(name)).compare_all();
        println!("{name}: {refused} refused, {allowed} allowed");
        assert!(refused > 100_000 && allowed > 1000);
    }
}
