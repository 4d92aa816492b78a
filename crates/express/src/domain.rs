//! What a select admits, once its extensions and nested selects are resolved.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};

use crate::dictionary::{EntityId, ModuleId, Named, TypeId, TypeKind};
use crate::schema::Schema;

/// Everything that a select admits: its own list, the lists of the selects that it is based on and
/// of those that are based on it, and the domains of the selects in these lists.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Domain {
    /// The listed entities, each once. Their subtypes fit too.
    pub entities: Vec<Member<EntityId>>,
    /// The types whose name a value may carry: all listed types but the selects. A type that
    /// renames a select is here, and adds that select's entities as well.
    pub types: Vec<Member<TypeId>>,
    /// The listed selects and types that rename a select, however deeply nested.
    pub nested: Vec<Member<TypeId>>,
    /// The modules that add to the select through `BASED_ON`, lower ones first, without drafts.
    pub extended_by: Vec<ModuleId>,
    places: HashMap<EntityId, usize>,
}

/// A member of a [`Domain`], with where it comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Member<T> {
    /// The entity or type.
    pub id: T,
    /// The select whose list holds it; of several, the nearest that is no draft.
    pub added_by: TypeId,
    /// The module of `added_by`.
    pub module: ModuleId,
    /// Whether it is a member only through a draft module.
    pub is_draft: bool,
}

/// What a domain holds so far.
#[derive(Default)]
struct Listed {
    members: HashSet<Named>,
    nested: HashSet<TypeId>,
}

impl Domain {
    /// The member that is `entity` or its nearest listed supertype. It is a draft member only if
    /// no other admits the entity.
    pub fn admits(&self, schema: &Schema, entity: EntityId) -> Option<&Member<EntityId>> {
        let listed = schema[entity].lineage.iter().rev().filter_map(|id| self.places.get(id));
        listed.map(|&place| &self.entities[place]).min_by_key(|member| member.is_draft)
    }
}

impl Schema {
    /// The domain of a select, or of a type that renames one. `None` for any other type.
    pub fn domain(&self, ty: TypeId) -> Option<&Domain> {
        let select = self.final_type(ty);
        matches!(self[select].kind, TypeKind::Select(_))
            .then(|| self.domains[select.index()].get_or_init(|| self.collect_domain(select)))
    }

    /// The types whose lists make up an enumeration or a select: those that it is based on, from
    /// the root down, then the type, then its extensions, level by level. Siblings are left out.
    pub fn family(&self, ty: TypeId) -> Vec<TypeId> {
        let mut family: Vec<_> = std::iter::successors(Some(ty), |&t| self[t].based_on).collect();
        family.reverse();
        let mut next = family.len() - 1;
        while let Some(&parent) = family.get(next) {
            family.extend(&self[parent].extensions);
            next += 1;
        }
        family
    }

    fn collect_domain(&self, select: TypeId) -> Domain {
        let mut domain = Domain::default();
        let mut listed = Listed::default();
        // Drafts come second, so that they get only the members that nothing else adds.
        if self.collect_members(select, false, &mut listed, &mut domain) {
            self.collect_members(select, true, &mut listed, &mut domain);
        }
        for ty in self.family(select) {
            let module = self[ty].module;
            let is_published = |member: &Named| !self[self.module_of(*member)].is_draft;
            let adds =
                matches!(&self[ty].kind, TypeKind::Select(own) if own.members.iter().any(is_published));
            if adds && module != self[select].module && !self[module].is_draft {
                domain.extended_by.push(module);
            }
        }
        domain.extended_by.sort_unstable();
        domain.extended_by.dedup();
        domain
    }

    /// Returns whether it passed over a draft list.
    fn collect_members(
        &self,
        root: TypeId,
        is_draft: bool,
        listed: &mut Listed,
        domain: &mut Domain,
    ) -> bool {
        let mut passed_over = false;
        // The flag says that the select was reached through a renaming type, whose name a value
        // must then carry: such a select adds entities alone.
        let mut queue = VecDeque::from([(root, false)]);
        let mut entered: HashSet<(TypeId, bool)> = queue.iter().copied().collect();
        let mut read = HashSet::default();
        while let Some((select, entities_only)) = queue.pop_front() {
            for added_by in self.family(select) {
                let module = self[added_by].module;
                let TypeKind::Select(list) = &self[added_by].kind else { continue };
                if !is_draft && self[module].is_draft && added_by != root {
                    passed_over = true;
                    continue;
                }
                if !read.insert((added_by, entities_only)) {
                    continue;
                }
                for &member in &list.members {
                    match member {
                        Named::Entity(id) => {
                            if listed.members.insert(member) {
                                domain.places.insert(id, domain.entities.len());
                                domain.entities.push(Member { id, added_by, module, is_draft });
                            }
                        }
                        Named::Type(id) => {
                            let target = self.final_type(id);
                            let is_select = matches!(self[target].kind, TypeKind::Select(_));
                            let step = (target, entities_only || target != id);
                            if is_select && entered.insert(step) {
                                queue.push_back(step);
                            }
                            let is_keyword = !is_select || target != id;
                            let entry = Member { id, added_by, module, is_draft };
                            if is_select && listed.nested.insert(id) {
                                domain.nested.push(entry);
                            }
                            if is_keyword && !entities_only && listed.members.insert(member) {
                                domain.types.push(entry);
                            }
                        }
                    }
                }
            }
        }
        passed_over
    }
}
