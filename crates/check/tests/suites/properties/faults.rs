//! Every kind of fault that can be planted in an instance.

use stepcheck_check::Code;

use super::population::{Instance, Population, Record, Value, record, token};

/// Plants one fault, and gives the ids of the instances on which the finding may be.
pub type Plant = fn(&mut Population) -> Vec<usize>;

const ANY: &[&str] = &[];
const PARTS: &[&str] = &["PART", "BOUGHT_PART"];

pub const FAULTS: &[(Code, &str, Plant)] = &[
    (Code::Syntax, "no semicolon", |it| it.change(ANY, |instance| instance.ending = ")")),
    (Code::Syntax, "no parenthesis", |it| it.change(ANY, |instance| instance.ending = ";")),
    (Code::Syntax, "a parenthesis too many", |it| it.change(ANY, |instance| instance.ending = "));")),
    (Code::Syntax, "no value", |it| it.replace_inside(PARTS, |_, _| true, token(""))),
    (Code::Syntax, "a stray character", |it| {
        let stray = token(it.one_of(&['?', '<', '"']));
        it.replace(ANY, |_, _| true, stray)
    }),
    (Code::MalformedNumber, "a real", |it| {
        let number = token(it.one_of(&["3E-9", ".5", "1.e5"]));
        it.replace(ANY, |_, value| is_real(value), number)
    }),
    (Code::BadEscape, "a path", |it| it.replace_inside(ANY, is_text, token(r"'D:\work'"))),
    (Code::DuplicateId, "a repeated line", |it| {
        let copy = it.pick(ANY).clone();
        it.instances.push(copy.clone());
        vec![copy.id]
    }),
    (Code::DanglingReference, "a reference", |it| {
        it.ids += 1;
        it.replace(ANY, |_, value| matches!(value, Value::Reference(_)), Value::Reference(it.ids - 1))
    }),
    (Code::Encoding, "an umlaut", |it| it.replace_inside(ANY, is_text, token("'Gehäuse'"))),
    (Code::LetterCase, "a keyword", |it| it.rename(ANY, str::to_lowercase)),
    (Code::LetterCase, "an item", |it| it.replace(PARTS, |slot, _| slot == 8, token(".matt."))),
    (Code::RecordOrder, "reversed", |it| it.change(&["UNIT"], |instance| instance.records.reverse())),
    (Code::UserDefined, "a keyword", |it| it.rename(ANY, |keyword| format!("!{keyword}"))),
    (Code::UnknownEntity, "a keyword", |it| it.rename(ANY, |keyword| format!("{keyword}X"))),
    (Code::AbstractEntity, "no subtype", |it| {
        it.change(&["UNIT"], |instance| instance.records = vec![record("UNIT", [token(1)])])
    }),
    (Code::InvalidComplex, "no supertype", |it| {
        it.change(&["UNIT"], |instance| drop(instance.records.pop()))
    }),
    (Code::InvalidComplex, "both of a ONEOF", |it| {
        it.change(&["SCALED_UNIT"], |instance| instance.records.insert(0, record("BASE_UNIT", [])))
    }),
    (Code::AttributeCount, "too few", |it| it.change(ANY, |instance| drop(last(instance).values.pop()))),
    (Code::AttributeCount, "too many", |it| {
        it.change(ANY, |instance| last(instance).values.push(token('$')))
    }),
    (Code::MissingValue, "of a part", |it| it.replace(PARTS, |slot, _| slot != 8, token('$'))),
    (Code::MissingValue, "of an assembly", |it| it.replace(&["ASSEMBLY"], |slot, _| slot != 3, token('$'))),
    (Code::MissingValue, "of another", |it| {
        it.replace(&["NOTE", "POINT", "OWNERSHIP"], |_, _| true, token('$'))
    }),
    (Code::DerivedMarker, "a star", |it| it.replace(ANY, |_, value| !is_star(value), token('*'))),
    (Code::DerivedMarker, "no star", |it| it.replace(ANY, |_, value| is_star(value), token('$'))),
    (Code::DerivedValue, "no star", |it| it.replace(ANY, |_, value| is_star(value), token(-1))),
    (Code::TypeMismatch, "an integer for a real", |it| it.replace(ANY, |_, value| is_real(value), token(2))),
    (Code::TypeMismatch, "an unknown item", |it| it.replace(PARTS, |_, _| true, token(".SATIN."))),
    (Code::TypeMismatch, "another entity", |it| {
        let note = Value::Reference(it.pick(&["NOTE"]).id);
        it.replace(&["PART", "BOUGHT_PART", "OWNERSHIP"], |_, _| true, note)
    }),
    (Code::SelectMismatch, "another entity", |it| {
        let note = Value::Reference(it.pick(&["NOTE"]).id);
        it.insert_member(0, |_| note)
    }),
    (Code::SelectMismatch, "no type name", |it| it.insert_member(1, |_| token("1."))),
    (Code::SelectMismatch, "another type", |it| {
        it.insert_member(1, |_| Value::Typed("LABEL", token("''").into()))
    }),
    (Code::AggregateBounds, "too few", |it| {
        it.replace(&["POINT", "ASSEMBLY"], is_bounded, Value::List(vec![]))
    }),
    (Code::AggregateBounds, "too many", |it| {
        it.replace(&["POINT"], is_bounded, Value::List(vec![token("1."); 4]))
    }),
    (Code::DuplicateMember, "in a set", |it| it.insert_member(0, |members| members[0].clone())),
    (Code::Width, "an id", |it| it.replace(PARTS, |slot, _| slot == 0, token("'thirteen long'"))),
    (Code::WhereRule, "of an entity", |it| {
        it.change(PARTS, |instance| last(instance).values[2] = token(999))
    }),
    (Code::WhereRule, "through a function", |it| {
        it.change(&["ASSEMBLY"], |instance| last(instance).values[2] = token(-1))
    }),
    (Code::WhereRule, "of a type", |it| it.change(PARTS, |instance| last(instance).values[1] = token("0."))),
    (Code::WhereRule, "of a type in a select", |it| {
        let amounts = Value::List(vec![Value::Typed("POSITIVE_SPAN", token("-1.").into())]);
        it.change(&["ASSEMBLY"], |instance| last(instance).values[1] = amounts)
    }),
    (Code::UniqueRule, "across subtypes, spelt another way", |it| {
        let first = it.change(&["PART"], |instance| last(instance).values[0] = token(r"'\X\E4'"));
        [first, it.change(&["BOUGHT_PART"], |instance| last(instance).values[0] = token(r"'\S\d'"))].concat()
    }),
    (Code::InverseCount, "no owner", |it| {
        let ownership = it.pick(&["OWNERSHIP"]);
        let owned = ownership.records[0].values[0].clone();
        ownership.records = vec![record("WARRANTY", [owned.clone()])];
        targets(&owned)
    }),
    (Code::InverseCount, "two owners", |it| {
        let records = it.pick(&["OWNERSHIP"]).records.clone();
        it.add(records.clone());
        targets(&records[0].values[0])
    }),
    (Code::GlobalRule, "a rank", |it| it.change(&["NOTE"], |instance| last(instance).values[1] = token(-1))),
];

fn last(instance: &mut Instance) -> &mut Record {
    instance.records.last_mut().unwrap()
}

fn targets(value: &Value) -> Vec<usize> {
    if let Value::Reference(id) = value { vec![*id] } else { Vec::new() }
}

fn is_text(_: usize, value: &Value) -> bool {
    matches!(value, Value::Token(text) if text.starts_with('\''))
}

fn is_real(value: &Value) -> bool {
    matches!(value, Value::Token(text) if text.contains('.') && text.parse::<f64>().is_ok())
}

fn is_star(value: &Value) -> bool {
    matches!(value, Value::Token(text) if text == "*")
}

fn is_bounded(slot: usize, value: &Value) -> bool {
    let Value::List(members) = value else { return false };
    slot == 0 || members.first().is_some_and(is_real)
}

/// Whether a slot, or a value in it, is a place for the fault.
type Fits = fn(usize, &Value) -> bool;

/// Calls `visit` for a value and for all values in it.
fn walk(value: &mut Value, visit: &mut dyn FnMut(&mut Value)) {
    visit(value);
    match value {
        Value::List(members) => members.iter_mut().for_each(|member| walk(member, visit)),
        Value::Typed(_, inner) | Value::Marked(inner) => walk(inner, visit),
        _ => {}
    }
}

impl Population {
    /// The ids of the instances that refer to one of these, or that one of these refers to.
    pub fn neighbours(&mut self, ids: &[usize]) -> Vec<usize> {
        let mut found = Vec::new();
        for instance in &mut self.instances {
            for value in instance.records.iter_mut().flat_map(|record| &mut record.values) {
                walk(value, &mut |value| match *value {
                    Value::Reference(target) if ids.contains(&instance.id) => found.push(target),
                    Value::Reference(target) if ids.contains(&target) => found.push(instance.id),
                    _ => {}
                });
            }
        }
        found
    }

    /// A random instance with one of these keywords, or any.
    fn pick(&mut self, keywords: &[&str]) -> &mut Instance {
        let has = |instance: &Instance| {
            keywords.is_empty() || instance.records.iter().any(|record| keywords.contains(&&*record.keyword))
        };
        let places: Vec<usize> = (0..self.instances.len()).filter(|&at| has(&self.instances[at])).collect();
        let place = self.one_of(&places);
        &mut self.instances[place]
    }

    fn change(&mut self, keywords: &[&str], change: impl FnOnce(&mut Instance)) -> Vec<usize> {
        let instance = self.pick(keywords);
        change(instance);
        vec![instance.id]
    }

    fn rename(&mut self, keywords: &[&str], rename: fn(&str) -> String) -> Vec<usize> {
        self.change(keywords, |instance| instance.records[0].keyword = rename(&instance.records[0].keyword))
    }

    /// Replaces a value at any depth. The finding is due at its start.
    fn replace(&mut self, keywords: &[&str], fits: Fits, wrong: Value) -> Vec<usize> {
        self.replace_inside(keywords, fits, Value::Marked(Box::new(wrong)))
    }

    /// Likewise, for a finding that points into the value.
    fn replace_inside(&mut self, keywords: &[&str], fits: Fits, wrong: Value) -> Vec<usize> {
        let (mut random, mut wrong) = (self.random.fork(), Some(wrong));
        loop {
            let instance = self.pick(keywords);
            let record = random.usize(..instance.records.len());
            for (slot, value) in instance.records[record].values.iter_mut().enumerate() {
                walk(value, &mut |value| {
                    if let Some(wrong) = wrong.take_if(|_| fits(slot, value) && random.u8(..16) == 0) {
                        *value = wrong;
                    }
                });
            }
            if wrong.is_none() {
                return vec![instance.id];
            }
        }
    }

    /// Adds a last member to a list of an assembly.
    fn insert_member(&mut self, slot: usize, member: impl FnOnce(&[Value]) -> Value) -> Vec<usize> {
        self.change(&["ASSEMBLY"], |instance| {
            if let Value::List(members) = &mut last(instance).values[slot] {
                members.push(Value::Marked(Box::new(member(members))));
            }
        })
    }
}
