//! The tree of the lists that make up a select.

use std::collections::HashSet;
use std::fmt::{self, Display, Formatter};

use serde::Serialize;
use stepcheck_express::words::counted;
use stepcheck_express::{Named, Schema, TypeId, TypeKind};

use super::layout;

/// Deeper lists are drawn at this depth.
const MAX_INDENT: usize = 20;

#[derive(Serialize)]
pub struct SelectTree {
    name: String,
    /// All that it admits, drafts included. Subtypes of the entities fit too.
    entities: Vec<String>,
    types: Vec<String>,
    /// Those of them that only a draft admits.
    draft_members: Vec<String>,
    /// Each after its parent.
    lists: Vec<List>,
}

#[derive(Serialize)]
struct List {
    select: String,
    module: String,
    parent: Option<String>,
    relation: Relation,
    depth: usize,
    draft: bool,
    /// Without the nested selects, which have lists of their own.
    members: Vec<String>,
    #[serde(skip)]
    module_label: Option<String>,
}

/// How a list stands to its parent.
#[derive(Serialize, Clone, Copy, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Relation {
    Root,
    /// The parent is based on it.
    Base,
    /// It is based on the parent.
    Extension,
    /// The parent lists it.
    Nested,
}

struct Step {
    select: TypeId,
    parent: Option<TypeId>,
    relation: Relation,
    depth: usize,
    draft: bool,
}

impl SelectTree {
    /// `None` unless the type is a select or renames one.
    pub fn of(schema: &Schema, ty: TypeId) -> Option<SelectTree> {
        let domain = schema.domain(ty)?;
        let entities = domain.entities.iter().map(|member| (&schema[member.id].name, member.is_draft));
        let types = domain.types.iter().map(|member| (&schema[member.id].name, member.is_draft));
        let sorted = |names: &mut dyn Iterator<Item = (&String, bool)>| {
            let mut names: Vec<String> = names.map(|(name, _)| name.clone()).collect();
            names.sort();
            names
        };
        Some(SelectTree {
            name: schema[ty].name.clone(),
            draft_members: sorted(&mut entities.clone().chain(types.clone()).filter(|(_, draft)| *draft)),
            entities: sorted(&mut entities.clone()),
            types: sorted(&mut types.clone()),
            lists: lists(schema, schema.final_type(ty)),
        })
    }
}

/// Depth first, and each list once.
fn lists(schema: &Schema, root: TypeId) -> Vec<List> {
    let mut lists = Vec::new();
    let (mut shown, mut expanded) = (HashSet::new(), HashSet::new());
    let mut pending =
        vec![Step { select: root, parent: None, relation: Relation::Root, depth: 0, draft: false }];
    while let Some(Step { select, parent, relation, depth, draft }) = pending.pop() {
        let declared = &schema[select];
        let TypeKind::Select(own) = &declared.kind else { continue };
        let module = &schema[declared.module];
        let draft = draft || (module.is_draft && select != root);
        let mut next = Vec::new();
        if relation != Relation::Extension && expanded.insert((select, Relation::Base as u8)) {
            next.extend(declared.based_on.map(|base| (base, Relation::Base)));
        }
        if shown.insert(select) {
            let mut members = Vec::new();
            for &member in &own.members {
                match member {
                    Named::Type(ty) if schema.domain(ty).is_some() => {
                        let nested = schema.final_type(ty);
                        members.extend((nested != ty).then(|| schema[ty].name.clone()));
                        next.push((nested, Relation::Nested));
                    }
                    _ => members.push(schema.name_of(member).to_owned()),
                }
            }
            lists.push(List {
                select: declared.name.clone(),
                module: module.name.clone(),
                parent: parent.map(|parent| schema[parent].name.clone()),
                relation,
                depth,
                draft,
                members,
                module_label: (schema.modules().len() > 1).then(|| module.name.clone()),
            });
        }
        if relation != Relation::Base && expanded.insert((select, Relation::Extension as u8)) {
            next.extend(declared.extensions.iter().map(|&extension| (extension, Relation::Extension)));
        }
        let step = |(child, relation)| Step {
            select: child,
            parent: Some(select),
            relation,
            depth: depth + 1,
            draft,
        };
        pending.extend(next.into_iter().rev().map(step));
    }
    lists
}

impl Display for SelectTree {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::new();
        match self.entities.len() {
            0 => {}
            1 => parts.push("1 entity, with its subtypes".to_owned()),
            count => parts.push(format!("{count} entities, with their subtypes")),
        }
        if !self.types.is_empty() {
            parts.push(format!("{}, written TYPE_NAME(value)", counted(self.types.len(), "type")));
        }
        let admitted =
            if parts.is_empty() { "nothing in this schema".to_owned() } else { parts.join(", and ") };
        let drafts = match self.draft_members.len() {
            0 => String::new(),
            count => format!(" ({count} only in a draft)"),
        };
        layout::paragraph(f, "", &format!("{} admits {admitted}{drafts}:", self.name))?;
        writeln!(f)?;
        self.lists.iter().try_for_each(|list| list.write(f, &self.draft_members))
    }
}

impl List {
    fn write(&self, f: &mut Formatter<'_>, draft_members: &[String]) -> fmt::Result {
        let indent = " ".repeat(2 + 2 * self.depth.min(MAX_INDENT));
        let relation = match self.relation {
            Relation::Root => "",
            Relation::Base => "based on ",
            Relation::Extension => "extended by ",
            Relation::Nested => "includes ",
        };
        let module = self.module_label.as_ref().map(|module| format!(" in {module}")).unwrap_or_default();
        writeln!(f, "{indent}{relation}{}{module}{}", self.select, if self.draft { " [draft]" } else { "" })?;
        if self.members.is_empty() {
            return Ok(());
        }
        let marked = |name: &String| {
            if draft_members.binary_search(name).is_ok() { format!("{name}[draft]") } else { name.clone() }
        };
        let members: Vec<String> = self.members.iter().map(marked).collect();
        layout::paragraph(f, &format!("{indent}  + "), &members.join(", "))
    }
}
