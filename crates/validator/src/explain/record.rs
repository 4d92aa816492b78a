//! A sample record of an entity, with a placeholder of the right type for each required value.

use stepcheck_express::{Aggregate, AggregateKind, Bound, EntityId, Schema, Type, TypeId, TypeKind, Width};

/// Values in one record. Past this, and so in a type that contains itself, `...` stands for the rest.
const MAX_VALUES: usize = 200;
const MAX_FIXED_WIDTH: i64 = 256;

pub fn sample(schema: &Schema, entity: EntityId) -> String {
    let mut sampler = Sampler { schema, last_reference: 1, values: 0 };
    let values: Vec<String> = schema
        .slots(entity)
        .iter()
        .map(|slot| {
            let declared = &schema[slot.attribute];
            match slot.types(schema).next() {
                _ if slot.derived.is_some() => "*".to_owned(),
                // Narrowing changes neither a select's keyword nor a number's point.
                Some(narrowed @ Type::Aggregate(_)) if !slot.optional => {
                    sampler.value(narrowed, &declared.name, 0)
                }
                _ if !slot.optional => sampler.value(&declared.ty, &declared.name, 0),
                _ => "$".to_owned(),
            }
        })
        .collect();
    format!("#1={}({});", schema[entity].name.to_ascii_uppercase(), values.join(","))
}

struct Sampler<'a> {
    schema: &'a Schema,
    last_reference: usize,
    values: usize,
}

impl Sampler<'_> {
    /// `place` counts the members of an aggregate, so that they differ.
    fn value(&mut self, ty: &Type, name: &str, place: usize) -> String {
        self.values += 1;
        let number = place + 1;
        match ty {
            _ if self.values > MAX_VALUES => "...".to_owned(),
            Type::Integer => number.to_string(),
            Type::Real | Type::Number => format!("{number}."),
            Type::Boolean | Type::Logical => if place == 0 { ".T." } else { ".F." }.to_owned(),
            Type::String(width) => string(name, place, *width),
            Type::Binary(width) => binary(*width),
            Type::Aggregate(aggregate) => self.aggregate(aggregate, name),
            Type::Defined(defined) => self.defined(*defined, name, place),
            Type::Entity(_) | Type::Generic | Type::GenericEntity => self.reference(),
        }
    }

    fn reference(&mut self) -> String {
        self.last_reference += 1;
        format!("#{}", self.last_reference)
    }

    fn aggregate(&mut self, aggregate: &Aggregate, name: &str) -> String {
        let size = match (aggregate.kind, aggregate.lower, aggregate.upper) {
            (AggregateKind::Array, Bound::Constant(first), Bound::Constant(last)) => {
                last.saturating_sub(first).saturating_add(1)
            }
            (_, Bound::Constant(least), _) => least,
            _ => 1,
        };
        let mut members = Vec::new();
        while (members.len() as i64) < size && self.values <= MAX_VALUES {
            members.push(self.value(&aggregate.element, name, members.len()));
        }
        format!("({})", members.join(","))
    }

    fn defined(&mut self, ty: TypeId, name: &str, place: usize) -> String {
        let schema = self.schema;
        match &schema[ty].kind {
            TypeKind::Underlying(underlying) => self.value(underlying, name, place),
            TypeKind::Enumeration(enumeration) => {
                let item = enumeration.items.get(place).or(enumeration.items.first());
                format!(".{}.", item.map_or("ITEM", String::as_str).to_ascii_uppercase())
            }
            TypeKind::Select(_) => {
                let domain = schema.domain(ty).filter(|domain| domain.entities.is_empty());
                match domain.and_then(|domain| domain.types.first()) {
                    Some(member) => {
                        let value = self.value(&Type::Defined(member.id), name, place);
                        format!("{}({value})", schema[member.id].name.to_ascii_uppercase())
                    }
                    None => self.reference(),
                }
            }
        }
    }
}

fn length(width: Option<Width>) -> Option<(usize, bool)> {
    match width? {
        Width { length: Bound::Constant(length @ 0..=MAX_FIXED_WIDTH), fixed, .. } => {
            Some((length as usize, fixed))
        }
        _ => None,
    }
}

fn string(name: &str, place: usize, width: Option<Width>) -> String {
    let text = if place == 0 { name.to_owned() } else { format!("{}{name}", place + 1) };
    match length(width) {
        Some((length, true)) => format!("'{text:_<length$.length$}'"),
        Some((length, false)) => format!("'{text:.length$}'"),
        None => format!("'{text}'"),
    }
}

fn binary(width: Option<Width>) -> String {
    let bits = length(width).map_or(8, |(bits, _)| bits);
    format!("\"{}{}\"", bits.next_multiple_of(4) - bits, "0".repeat(bits.div_ceil(4)))
}
