//! TYPEOF (15.25), and the tests that stand in for it.

use stepcheck_express::{AggregateKind, Named, TypeId};
use stepcheck_model::internal::{Plan, qualified};

use super::value::Ty;
use super::{Eval, Evaluator, Value};
use crate::ir::{Logical, SIMPLE_TYPES, TypeName};

impl<'w> Evaluator<'w> {
    #[inline(always)]
    pub fn is_a(&self, value: &Value<'w>, name: TypeName) -> Eval<bool> {
        match (self.plan_of(value)?, name) {
            (Some(plan), TypeName::Entity(entity)) => Ok(plan.layout.is_a(entity)),
            (plan, _) => Ok(self.is_of_type(value, plan, name)),
        }
    }

    #[inline(never)]
    fn is_of_type(&self, value: &Value<'w>, plan: Option<&Plan>, name: TypeName) -> bool {
        match (name, value) {
            (TypeName::Defined(ty), _) => self.is_of_defined_type(value, plan, ty),
            (TypeName::Integer, Value::Integer(..))
            | (TypeName::Real | TypeName::Number, Value::Integer(..) | Value::Real(..)) => true,
            (TypeName::Boolean, Value::Logical(value, _)) => *value != Logical::Unknown,
            (TypeName::Logical, Value::Logical(..)) | (TypeName::Binary, Value::Binary(..)) => true,
            (TypeName::String, _) => value.as_bytes().is_some(),
            (TypeName::Aggregate(kind), _) => {
                value.kind() == Some(kind)
                    || kind == AggregateKind::Bag && value.kind() == Some(AggregateKind::Set)
            }
            _ => false,
        }
    }

    /// Whether a value is of a type that is or renames `ty`, or is held by the select `ty`.
    pub fn is_of_defined_type(&self, value: &Value<'w>, plan: Option<&Plan>, ty: TypeId) -> bool {
        let schema = self.schema;
        if let Some(plan) = plan {
            return plan.layout.is_in(schema, ty);
        }
        let domain = schema.domain(ty);
        let is_listed =
            |own: TypeId| domain.is_some_and(|domain| domain.types.iter().any(|member| member.id == own));
        value.ty().is_some_and(|own| schema.renamed(own).any(|own| own == ty || is_listed(own)))
    }

    /// `SIZEOF(names * TYPEOF(value))`
    #[inline(always)]
    pub fn count_types(&self, value: &Value<'w>, names: &[TypeName]) -> Eval<i64> {
        let plan = self.plan_of(value)?;
        let holds = |name: &&TypeName| match (plan, **name) {
            (Some(plan), TypeName::Entity(entity)) => plan.layout.is_a(entity),
            (_, name) => self.is_of_type(value, plan, name),
        };
        Ok(names.iter().filter(holds).count() as i64)
    }

    /// `name IN TYPEOF(value)`
    pub fn has_type(&self, value: &Value<'w>, name: &Value<'w>) -> Eval<Logical> {
        name.as_str().map_or(Ok(Logical::Unknown), |name| {
            self.is_a(value, TypeName::new(self.schema, name)).map(Logical::from)
        })
    }

    pub fn type_of(&mut self, value: &Value<'w>) -> Eval<Value<'w>> {
        if let Some(plan) = self.plan_of(value)? {
            return Ok(Value::Types(plan.type_names(self.schema)));
        }
        let simple = SIMPLE_TYPES.iter().filter(|&&(_, name)| self.is_of_type(value, None, name));
        let mut names: Vec<Value<'w>> =
            simple.map(|(text, _)| Value::Str(text.as_bytes(), Ty::NONE)).collect();
        if let Some(own) = value.ty() {
            if !self.type_names.contains_key(&own) {
                let defined = self.schema.types().filter(|&ty| self.is_of_defined_type(value, None, ty));
                self.type_names.insert(
                    own,
                    defined.map(|ty| Value::text(qualified(self.schema, Named::Type(ty)))).collect(),
                );
            }
            names.extend_from_slice(&self.type_names[&own]);
        }
        self.charge(names.len())?;
        Ok(Value::aggregate(AggregateKind::Set, names))
    }
}
