//! The built-in functions and procedures (clauses 15 and 16).

use std::f64::consts::FRAC_PI_2;
use std::rc::Rc;

use stepcheck_express::{AggregateKind, AttributeId};
use stepcheck_model::internal::Role;

use super::{Abort, Eval, Evaluator, Value, format};
use crate::ir::{Builtin, Logical, Node, parse_role, role_name};

impl<'w> Evaluator<'w> {
    #[inline(never)]
    pub fn builtin(&mut self, builtin: Builtin, args: &'w [Node]) -> Eval<Value<'w>> {
        let first = match builtin {
            Builtin::Exists | Builtin::TypeOf | Builtin::UsedIn => self.subject(&args[0])?,
            _ => self.eval(&args[0])?,
        };
        let second = match args.get(1) {
            Some(_) if matches!(builtin, Builtin::Nvl) && !first.is_unset() => return Ok(first),
            Some(second) => self.eval(second)?,
            None => Value::Unset,
        };
        let is_array = first.kind() == Some(AggregateKind::Array);
        let result = match builtin {
            Builtin::Abs => match first {
                Value::Integer(value, _) => value.checked_abs().map(Value::integer),
                _ => first.as_real().map(|value| Value::real(value.abs())),
            },
            Builtin::Atan => {
                first.as_real().zip(second.as_real()).map(|(rise, run)| match run == 0.0 && rise != 0.0 {
                    true => Value::real(FRAC_PI_2.copysign(rise)),
                    false => Value::real((rise / run).atan()),
                })
            }
            Builtin::Blength => {
                if let Value::Binary(bits, _) = &first {
                    Some(Value::integer(bits.len()))
                } else {
                    None
                }
            }
            Builtin::Exists => Some(Logical::from(!first.is_unset()).into()),
            Builtin::Format => {
                second.as_str().and_then(|pattern| format::format(&first, pattern)).map(Value::text)
            }
            Builtin::HiBound => {
                if is_array { first.last_index() } else { first.bounds().1 }.map(Value::integer)
            }
            Builtin::HiIndex => first.last_index().map(Value::integer),
            Builtin::Length => first.as_str().map(|text| Value::integer(text.chars().count())),
            Builtin::LoBound if !is_array => {
                first.size().map(|_| Value::integer(first.bounds().0.unwrap_or(0)))
            }
            Builtin::LoBound | Builtin::LoIndex => first.size().map(|_| Value::integer(first.first_index())),
            Builtin::Nvl => Some(second),
            Builtin::Odd => {
                Some(first.as_integer().map_or(Logical::Unknown, |value| (value % 2 != 0).into()).into())
            }
            Builtin::RolesOf => Some(self.roles_of(&first)?),
            Builtin::SizeOf => first.size().map(Value::integer),
            Builtin::TypeOfKnown if first.is_unset() => None,
            Builtin::TypeOf | Builtin::TypeOfKnown => Some(self.type_of(&first)?),
            Builtin::UsedIn => Some(self.used_in(
                &first,
                second.as_str().map_or(Role::Never, |role| parse_role(self.schema, role)),
            )?),
            Builtin::Value => first.as_str().and_then(number),
            Builtin::ValueIn => Some(self.value_in(&first, &second)?.into()),
            Builtin::ValueUnique if first.size().is_none() => Some(Logical::Unknown.into()),
            Builtin::ValueUnique => {
                let members = self.members(&first)?;
                Some(self.are_unique(&members)?.into())
            }
            Builtin::Real(function) => first.as_real().map(|value| Value::real(function.of(value))),
            Builtin::Insert => {
                let place = self.eval(&args[2])?.as_integer();
                return self.edit_list(first, place, Some(second));
            }
            Builtin::Remove => {
                return self.edit_list(
                    first,
                    second.as_integer().and_then(|place| place.checked_sub(1)),
                    None,
                );
            }
        };
        Ok(result.unwrap_or_default())
    }

    fn value_in(&mut self, aggregate: &Value<'w>, item: &Value<'w>) -> Eval<Logical> {
        let mut found =
            if aggregate.size().is_none() || item.is_unset() { Logical::Unknown } else { Logical::False };
        for member in self.members(aggregate)? {
            found = found.max(self.equal(&member, item)?);
        }
        Ok(found)
    }

    fn roles_of(&mut self, value: &Value<'w>) -> Eval<Value<'w>> {
        let uses = match *value {
            Value::Instance(row) => self.population.users(row, Role::Any).ok_or(Abort::Skip)?,
            _ => Default::default(),
        };
        self.charge(uses.len())?;
        let roles = uses
            .chunk_by(|a, b| a.attribute == b.attribute)
            .map(|same| AttributeId::from_index(same[0].attribute as usize));
        Ok(Value::aggregate(
            AggregateKind::Set,
            roles.map(|attribute| Value::text(role_name(self.schema, attribute))).collect(),
        ))
    }

    /// Puts `member` at `place`, from 0, or else removes what is there. Out of range, nothing changes.
    fn edit_list(
        &mut self,
        list: Value<'w>,
        place: Option<i64>,
        member: Option<Value<'w>>,
    ) -> Eval<Value<'w>> {
        let places = list.size().map_or(0, |size| size + usize::from(member.is_some()));
        let Some(place) = place.and_then(|place| usize::try_from(place).ok()).filter(|&place| place < places)
        else {
            return Ok(list);
        };
        self.charge((places - place) / 8)?;
        let mut aggregate = self.owned(list)?;
        let own = Rc::make_mut(&mut aggregate);
        match member {
            Some(member) => {
                own.hold(&member);
                own.members_mut().insert(place, member);
            }
            None => drop(own.members_mut().remove(place)),
        }
        Self::shallow(Value::Aggregate(aggregate))
    }
}

/// VALUE: the number that a string spells.
fn number<'w>(text: &str) -> Option<Value<'w>> {
    let text = text.trim();
    let spelt_with_digits =
        text.trim_start_matches(['+', '-']).starts_with(|first: char| first.is_ascii_digit());
    text.parse::<i64>()
        .map(Value::integer)
        .or_else(|_| text.parse().map(Value::real))
        .ok()
        .filter(|_| spelt_with_digits)
}
