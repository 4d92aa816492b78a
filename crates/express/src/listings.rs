//! The selects that admit an entity, found from the entity up. Working out the domain of each would take a
//! tenth of the time of a small file.

use crate::dictionary::{EntityId, Named, TypeId, TypeKind};
use crate::schema::Schema;

/// Pairs of a member and a select whose own list has it, each sorted.
pub(crate) struct Listings {
    entities: Vec<(EntityId, TypeId)>,
    /// A member that renames a type stands as that.
    types: Vec<(TypeId, TypeId)>,
}

impl Listings {
    fn of(schema: &Schema) -> Listings {
        let (mut entities, mut types) = (Vec::new(), Vec::new());
        for (index, ty) in schema.types.iter().enumerate() {
            let TypeKind::Select(select) = &ty.kind else { continue };
            for &member in &select.members {
                match member {
                    Named::Entity(id) => entities.push((id, TypeId::from_index(index))),
                    Named::Type(id) => types.push((schema.final_type(id), TypeId::from_index(index))),
                }
            }
        }
        entities.sort_unstable_by_key(|&(member, _)| member);
        types.sort_unstable_by_key(|&(member, _)| member);
        Listings { entities, types }
    }
}

fn lists_with<T: Ord + Copy>(pairs: &[(T, TypeId)], member: T) -> impl Iterator<Item = TypeId> {
    let rest = pairs[pairs.partition_point(|&(other, _)| other < member)..].iter();
    rest.take_while(move |&&(other, _)| other == member).map(|&(_, list)| list)
}

impl Schema {
    /// No API: the types whose [domain](Self::domain) lists any of these entities.
    #[doc(hidden)]
    pub fn selects_listing(&self, entities: &[EntityId]) -> impl Iterator<Item = TypeId> {
        let listings = self.listings.get_or_init(|| Listings::of(self));
        let mut lists: Vec<TypeId> =
            entities.iter().flat_map(|&id| lists_with(&listings.entities, id)).collect();
        let (mut is_read, mut admits) = (vec![false; self.types.len()], vec![false; self.types.len()]);
        while let Some(list) = lists.pop() {
            if std::mem::replace(&mut is_read[list.index()], true) {
                continue;
            }
            // A list counts for the selects that it extends, and for those that extend it.
            for select in self.family(list) {
                if !std::mem::replace(&mut admits[select.index()], true) {
                    lists.extend(lists_with(&listings.types, select));
                }
            }
        }
        self.types().filter(move |&ty| admits[self.final_type(ty).index()])
    }
}
