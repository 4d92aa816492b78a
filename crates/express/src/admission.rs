//! Whether a type admits an instance of some entity, or a value of some defined type.

use crate::dictionary::{AttributeId, EntityId, Named, Type, TypeId, TypeKind};
use crate::domain::Member;
use crate::schema::Schema;

/// Why an entity or a defined type may stand where some type is due.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Admission {
    /// What the value counts as. After a redeclaration this can be narrower than the name it is written with.
    pub counts_as: Named,
    /// Its entry in a select, or that of its supertype. `None` where no select is involved.
    pub member: Option<Member<Named>>,
}

impl Admission {
    /// Whether only a draft module lists it.
    pub fn is_draft(&self) -> bool {
        self.member.is_some_and(|member| member.is_draft)
    }

    fn listed<T>(counts_as: Named, member: &Member<T>, id: Named) -> Admission {
        let Member { added_by, module, is_draft, .. } = *member;
        Admission { counts_as, member: Some(Member { id, added_by, module, is_draft }) }
    }
}

impl Schema {
    /// Whether `target` may stand where `ty` is due: an entity as a reference, a defined type as the
    /// name around a value. Aggregates are not looked into.
    ///
    /// `declared` is the select that `ty` narrows in a redeclaration, if any. It still decides how a
    /// value is written: after `SELF\a.v : positive_length`, `LENGTH(1.)` is a `positive_length`.
    pub fn admits(&self, ty: &Type, declared: Option<TypeId>, target: Named) -> Option<Admission> {
        match (ty, target) {
            (Type::Generic, _) | (Type::GenericEntity, Named::Entity(_)) => {
                Some(Admission { counts_as: target, member: None })
            }
            (_, Named::Entity(entity)) => self.admits_entity(ty, entity),
            (_, Named::Type(keyword)) => self.admits_keyword(ty, declared, keyword),
        }
    }

    /// Whether `target` may stand in an explicit attribute of `entity`, or be a member of it, under every
    /// redeclaration that is in force. Any other attribute is judged by the type of this declaration.
    pub fn attribute_admits(
        &self,
        entity: EntityId,
        attribute: AttributeId,
        target: Named,
    ) -> Option<Admission> {
        let original = self[attribute].original;
        let declared = match *self.member_type(&self[original].ty) {
            Type::Defined(ty) if self.domain(ty).is_some() => Some(ty),
            _ => None,
        };
        let under = |ty: &Type| self.admits(self.member_type(ty), declared, target);
        let slot =
            self.slots(entity).iter().find(|slot| slot.attribute == original && slot.derived.is_none());
        let Some(slot) = slot else { return under(&self[attribute].ty) };
        let admissions: Vec<Admission> = slot.types(self).map(under).collect::<Option<_>>()?;
        admissions.into_iter().min_by_key(|admission| !admission.is_draft())
    }

    /// The type of an aggregate's members, however deeply they are nested. Any other type is its own.
    pub fn member_type<'a>(&'a self, mut ty: &'a Type) -> &'a Type {
        loop {
            let underlying = match ty {
                Type::Defined(named) => match &self[self.final_type(*named)].kind {
                    TypeKind::Underlying(underlying) => underlying,
                    _ => ty,
                },
                _ => ty,
            };
            let Type::Aggregate(aggregate) = underlying else { return ty };
            ty = &aggregate.element;
        }
    }

    /// A defined type, then each type that it renames.
    pub fn renamed(&self, ty: TypeId) -> impl Iterator<Item = TypeId> {
        std::iter::successors(Some(ty), |&ty| match self[ty].kind {
            TypeKind::Underlying(Type::Defined(next)) => Some(next),
            _ => None,
        })
    }

    fn admits_entity(&self, ty: &Type, entity: EntityId) -> Option<Admission> {
        let counts_as = Named::Entity(entity);
        match *ty {
            Type::Entity(wanted) => {
                self[entity].is_a(wanted).then_some(Admission { counts_as, member: None })
            }
            Type::Defined(named) => match &self[self.final_type(named)].kind {
                TypeKind::Underlying(underlying) => self.admits_entity(underlying, entity),
                _ => {
                    let member = self.domain(named)?.admits(self, entity)?;
                    Some(Admission::listed(counts_as, member, Named::Entity(member.id)))
                }
            },
            _ => None,
        }
    }

    /// A specialisation of a listed type passes too, since the standard is unsure of it.
    fn admits_keyword(&self, ty: &Type, declared: Option<TypeId>, keyword: TypeId) -> Option<Admission> {
        let listed = |select: TypeId, counts_as: TypeId| {
            let members = &self.domain(select)?.types;
            let member =
                self.renamed(keyword).find_map(|ty| members.iter().find(|member| member.id == ty))?;
            Some(Admission::listed(Named::Type(counts_as), member, Named::Type(member.id)))
        };
        let specialises = |narrow: TypeId, wide: TypeId| self.renamed(narrow).any(|ty| ty == wide);
        match *ty {
            Type::Entity(_) | Type::GenericEntity => None,
            Type::Defined(select) if let Some(domain) = self.domain(select) => listed(select, keyword)
                .or_else(|| {
                    let mut members = domain.types.iter().map(|member| member.id).chain([select]);
                    listed(declared?, members.find(|&member| specialises(member, keyword))?)
                }),
            Type::Defined(narrow) if specialises(narrow, keyword) => listed(declared?, narrow),
            Type::Defined(narrow) if !specialises(keyword, narrow) => None,
            _ => listed(declared?, keyword),
        }
    }
}
