//! Entities, their inheritance and the constraints on their subtypes.

use super::Resolver;
use crate::ast::{Name, Subtypes};
use crate::dictionary::{Entity, EntityId, ModuleId};
use crate::error::{ErrorKind, Fallible, fault};
use crate::limits::MAX_ANCESTORS;

impl Resolver<'_> {
    pub(super) fn resolve_entities(&mut self) -> Fallible<()> {
        self.schema.entities.reserve_exact(self.entities.len());
        for &(module, declaration) in &self.entities {
            let entity = Entity {
                name: self.spelling(declaration.name),
                module,
                is_abstract: declaration.is_abstract,
                is_draft: self.schema[module].is_draft,
                supertypes: self.entity_list(module, &declaration.supertypes)?,
                subtypes: Vec::new(),
                lineage: Vec::new(),
                attributes: Vec::new(),
                unique_rules: Vec::new(),
                where_rules: self.where_rules(&declaration.where_rules),
                span: declaration.span,
                in_schema: false,
                constraints: Vec::new(),
                total_over: Vec::new(),
            };
            self.schema.entities.push(entity);
        }
        let order = self.supertypes_first()?;
        let mut last_heir = vec![None; order.len()];
        for &entity in &order {
            self.trace_lineage(entity, &mut last_heir)?;
            self.declare_attributes(entity)?;
        }
        order.into_iter().try_for_each(|entity| self.link_attributes(entity))
    }

    pub(super) fn entity_list(&self, module: ModuleId, names: &[Name]) -> Fallible<Vec<EntityId>> {
        names.iter().map(|&name| self.schema.entity_named(module, name)).collect()
    }

    fn supertypes_first(&self) -> Fallible<Vec<EntityId>> {
        #[derive(Clone, Copy, PartialEq)]
        enum Mark {
            New,
            OnPath,
            Done,
        }
        let mut marks = vec![Mark::New; self.entities.len()];
        let mut order = Vec::with_capacity(marks.len());
        let mut path = Vec::new();
        for start in (0..marks.len()).map(EntityId::from_index) {
            if marks[start.index()] == Mark::New {
                path.push((start, self.schema[start].supertypes.iter()));
            }
            while let Some((entity, supertypes)) = path.last_mut() {
                marks[entity.index()] = Mark::OnPath;
                match supertypes.next().map(|&next| (next, marks[next.index()])) {
                    Some((next, Mark::New)) => path.push((next, self.schema[next].supertypes.iter())),
                    Some((next, Mark::OnPath)) => {
                        let name = self.entities[next.index()].1.name;
                        return Err(self.schema.faulty(name, "is its own supertype"));
                    }
                    Some((_, Mark::Done)) => {}
                    None => {
                        marks[entity.index()] = Mark::Done;
                        order.push(*entity);
                        path.pop();
                    }
                }
            }
        }
        Ok(order)
    }

    /// `last_heir` holds, for each entity, the last one into whose lineage it went.
    fn trace_lineage(&mut self, entity: EntityId, last_heir: &mut [Option<EntityId>]) -> Fallible<()> {
        let name = self.entities[entity.index()].1.name;
        let inherited = |schema: &crate::Schema| -> usize {
            schema[entity].supertypes.iter().map(|&id| schema[id].lineage.len()).sum()
        };
        let candidates = inherited(&self.schema);
        self.spend(candidates, name)?;
        let mut lineage = Vec::with_capacity(candidates.min(MAX_ANCESTORS) + 1);
        for &supertype in &self.schema[entity].supertypes {
            let ancestors = self.schema[supertype].lineage.iter();
            lineage.extend(ancestors.filter(|id| last_heir[id.index()].replace(entity) != Some(entity)));
        }
        if lineage.len() > MAX_ANCESTORS {
            let message = format!("an entity has more than {MAX_ANCESTORS} supertypes");
            return Err(fault(ErrorKind::Limit, name.span.start, message));
        }
        lineage.push(entity);
        self.schema.entities[entity.index()].lineage = lineage;
        Ok(())
    }

    /// Gives each entity its own supertype expression and those of the subtype constraints on it.
    pub(super) fn apply_subtype_constraints(&mut self) -> Fallible<()> {
        for (index, &(module, declaration)) in self.entities.iter().enumerate() {
            if let Some(subtypes) = &declaration.subtypes {
                let constraint = self.subtypes(module, subtypes)?;
                self.schema.entities[index].constraints.push(constraint);
            }
        }
        for (index, declaration) in self.modules.iter().enumerate() {
            let module = ModuleId::from_index(index);
            for constraint in &declaration.declarations.constraints {
                let id = self.schema.entity_named(module, constraint.entity)?;
                let subtypes = constraint.subtypes.as_ref().map(|part| self.subtypes(module, part));
                let total_over = self.entity_list(module, &constraint.total_over)?;
                let entity = &mut self.schema.entities[id.index()];
                entity.is_abstract |= constraint.is_abstract;
                entity.constraints.extend(subtypes.transpose()?);
                if !total_over.is_empty() {
                    entity.total_over.push(total_over);
                }
            }
        }
        Ok(())
    }

    fn subtypes(&self, module: ModuleId, part: &Subtypes<Name>) -> Fallible<Subtypes<EntityId>> {
        let each = |operands: &[Subtypes<Name>]| {
            operands.iter().map(|operand| self.subtypes(module, operand)).collect::<Fallible<_>>()
        };
        Ok(match part {
            Subtypes::Entity(name) => Subtypes::Entity(self.schema.entity_named(module, *name)?),
            Subtypes::OneOf(operands) => Subtypes::OneOf(each(operands)?),
            Subtypes::And(operands) => Subtypes::And(each(operands)?),
            Subtypes::AndOr(operands) => Subtypes::AndOr(each(operands)?),
        })
    }
}
