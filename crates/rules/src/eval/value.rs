//! The values that rules compute with. Those of the file are borrowed, not copied.

use std::cell::OnceCell;
use std::rc::Rc;

use foldhash::HashSet;
use stepcheck_express::ast::Symbol;
use stepcheck_express::{AggregateKind, TypeId};
use stepcheck_model::internal::{Form, Plan, Sort, TypeNames, Use, constant};

use crate::ir::Logical;

/// The defined type of a value, if it has one, and whether a select holds it by that keyword.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Ty(pub(super) u32);

impl Ty {
    const KEYWORD: u32 = 1 << 31;
    pub const NONE: Ty = Ty(!Ty::KEYWORD);

    #[inline(always)]
    pub fn new(ty: Option<TypeId>) -> Ty {
        ty.map_or(Ty::NONE, |ty| Ty(ty.index() as u32))
    }

    pub fn get(self) -> Option<TypeId> {
        (self != Ty::NONE).then(|| TypeId::from_index((self.0 & !Ty::KEYWORD) as usize))
    }
}

#[derive(Clone, Copy)]
#[repr(u32)]
pub(crate) enum Order {
    File,
    Any,
}

/// No part is smaller than four bytes: moving a value in odd pieces stalls the processor.
#[derive(Clone, Default)]
pub(crate) enum Value<'w> {
    /// `?`
    #[default]
    Unset,
    /// In a cache slot that has not been filled.
    Vacant,
    Logical(Logical, Ty),
    Integer(i64, Ty),
    Real(f64, Ty),
    /// UTF-8 in the file or the schema.
    Str(&'w [u8], Ty),
    Item(Symbol, Ty),
    /// An instance of the file, by its index.
    Instance(u32),
    /// Stands for every instance with these keywords, to learn whether a rule tells them apart.
    Probe(u32),
    /// An aggregate of the file: its form, its first cell and its size.
    Stored(&'w Form, u32, u32),
    /// A set of instances.
    Rows(&'w [u32], Order),
    /// The users of an instance. Every empty aggregate is one of these too.
    Users(&'w [Use], AggregateKind),
    /// The TYPEOF of an entity value.
    Types(&'w TypeNames),
    Text(Rc<str>, Ty),
    Binary(Rc<[bool]>, Ty),
    Built(Rc<Built<'w>>),
    Aggregate(Rc<Aggregate<'w>>),
}

/// An entity value that a rule constructs.
#[derive(Clone)]
pub(crate) struct Built<'w> {
    pub plan: &'w Plan,
    pub slots: Vec<Value<'w>>,
    pub depth: u8,
}

/// An aggregate that a rule builds. An initialiser is of the kind `Any` until it is assigned.
#[derive(Clone)]
pub(crate) struct Aggregate<'w> {
    pub kind: AggregateKind,
    pub ty: Ty,
    pub lower: Option<i64>,
    pub upper: Option<i64>,
    members: Vec<Value<'w>>,
    /// Built values inside one another, which must stay few enough to drop by recursion.
    pub depth: u8,
    /// The declared number of aggregates inside one another, which an empty one cannot show.
    pub rank: u8,
    /// The instances among many members. Copies share them until they change.
    instances: OnceCell<Rc<HashSet<u32>>>,
    /// Likewise the strings.
    texts: OnceCell<Rc<HashSet<Box<[u8]>>>>,
    /// Some TYPEOFs that have been added whole. AP242 unites that of every style in a file.
    pub types: Vec<&'w TypeNames>,
}

/// Up to this many members, looking through them beats a hash table.
pub(crate) const FEW: usize = 24;

impl<'w> Aggregate<'w> {
    pub fn new(kind: AggregateKind, members: Vec<Value<'w>>) -> Aggregate<'w> {
        let depth = depth_around(&members);
        Aggregate {
            kind,
            ty: Ty::NONE,
            lower: None,
            upper: None,
            members,
            depth,
            rank: 1,
            instances: OnceCell::new(),
            texts: OnceCell::new(),
            types: Vec::new(),
        }
    }

    #[inline]
    pub fn members(&self) -> &[Value<'w>] {
        &self.members
    }

    /// The caller keeps `depth` right.
    pub fn members_mut(&mut self) -> &mut Vec<Value<'w>> {
        self.instances.take();
        self.texts.take();
        self.types.clear();
        &mut self.members
    }

    pub fn push(&mut self, member: Value<'w>) {
        if let (Value::Instance(row), Some(instances)) = (&member, self.instances.get_mut()) {
            Rc::make_mut(instances).insert(*row);
        }
        if let (Some(text), Some(texts)) = (member.as_bytes(), self.texts.get_mut()) {
            Rc::make_mut(texts).insert(text.into());
        }
        self.hold(&member);
        self.members.push(member);
    }

    /// Notes the depth of a value that becomes a member.
    pub fn hold(&mut self, member: &Value<'w>) {
        self.depth = self.depth.max(member.depth().saturating_add(1));
    }

    /// Whether a plain string is among many members. `None` where they must be looked through.
    pub fn holds_text(&self, item: &Value<'_>) -> Option<bool> {
        let text = item.as_bytes().filter(|_| self.members.len() > FEW && item.keyword().is_none())?;
        let texts = || Rc::new(self.members.iter().filter_map(Value::as_bytes).map(Box::from).collect());
        Some(self.texts.get_or_init(texts).contains(text))
    }

    /// Whether it is known to hold all members of a TYPEOF.
    pub fn holds_types(&self, value: &Value<'_>) -> bool {
        matches!(value, Value::Types(names) if self.types.iter().any(|known| std::ptr::eq(*known, *names)))
    }

    pub fn holds_instance(&self, row: u32) -> bool {
        let rows = self
            .members
            .iter()
            .filter_map(|member| if let Value::Instance(row) = member { Some(*row) } else { None });
        if self.members.len() <= FEW {
            rows.into_iter().any(|member| member == row)
        } else {
            self.instances.get_or_init(|| Rc::new(rows.collect())).contains(&row)
        }
    }
}

pub(crate) fn depth_around(values: &[Value<'_>]) -> u8 {
    values.iter().map(Value::depth).max().unwrap_or(0).saturating_add(1)
}

impl<'w> From<Logical> for Value<'w> {
    #[inline(always)]
    fn from(value: Logical) -> Value<'w> {
        Value::Logical(value, Ty::NONE)
    }
}

impl<'w> Value<'w> {
    #[inline(always)]
    pub fn integer(value: impl TryInto<i64>) -> Value<'w> {
        value.try_into().map_or(Value::Unset, |value| Value::Integer(value, Ty::NONE))
    }

    /// What is no finite number, such as a division by zero, is indeterminate.
    pub fn real(value: f64) -> Value<'w> {
        if value.is_finite() { Value::Real(value, Ty::NONE) } else { Value::Unset }
    }

    #[inline(always)]
    pub fn unordered(rows: &'w [u32]) -> Value<'w> {
        Value::Rows(rows, if rows.len() < 2 { Order::File } else { Order::Any })
    }

    pub fn text(text: impl Into<Rc<str>>) -> Value<'w> {
        Value::Text(text.into(), Ty::NONE)
    }

    pub fn aggregate(kind: AggregateKind, members: Vec<Value<'w>>) -> Value<'w> {
        if members.is_empty() {
            Value::Users(&[], kind)
        } else {
            Value::Aggregate(Rc::new(Aggregate::new(kind, members)))
        }
    }

    #[inline(always)]
    pub fn is_unset(&self) -> bool {
        matches!(self, Value::Unset)
    }

    #[inline(always)]
    pub fn truth(&self) -> Logical {
        if let Value::Logical(value, _) = self { *value } else { Logical::Unknown }
    }

    #[inline(always)]
    pub fn as_real(&self) -> Option<f64> {
        match *self {
            Value::Integer(value, _) => Some(value as f64),
            Value::Real(value, _) => Some(value),
            _ => None,
        }
    }

    /// An integer, or a real that is one.
    #[inline(always)]
    pub fn as_integer(&self) -> Option<i64> {
        match *self {
            Value::Integer(value, _) => Some(value),
            Value::Real(value, _) if value as i64 as f64 == value => Some(value as i64),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn as_bytes(&self) -> Option<&[u8]> {
        match self {
            Value::Str(text, _) => Some(text),
            Value::Text(text, _) => Some(text.as_bytes()),
            _ => None,
        }
    }

    pub fn as_str(&self) -> Option<&str> {
        str::from_utf8(self.as_bytes()?).ok()
    }

    /// The number of members of an aggregate.
    #[inline(always)]
    pub fn size(&self) -> Option<usize> {
        match self {
            Value::Stored(_, _, size) => Some(*size as usize),
            Value::Rows(rows, _) => Some(rows.len()),
            Value::Users(users, _) => Some(users.len()),
            Value::Types(types) => Some(types.names.len()),
            Value::Aggregate(aggregate) => Some(aggregate.members.len()),
            _ => None,
        }
    }

    /// The kind of an aggregate.
    #[inline]
    pub fn kind(&self) -> Option<AggregateKind> {
        match self {
            Value::Stored(Form { sort: Sort::Aggregate(form), .. }, ..) => Some(form.kind),
            Value::Rows(..) | Value::Types(_) => Some(AggregateKind::Set),
            Value::Users(_, kind) => Some(*kind),
            Value::Aggregate(aggregate) => Some(aggregate.kind),
            _ => None,
        }
    }

    /// The declared bounds of an aggregate, where they are known.
    pub fn bounds(&self) -> (Option<i64>, Option<i64>) {
        match self {
            Value::Stored(Form { sort: Sort::Aggregate(form), .. }, ..) => {
                (constant(form.lower), constant(form.upper))
            }
            Value::Aggregate(aggregate) => (aggregate.lower, aggregate.upper),
            _ => (None, None),
        }
    }

    /// The index of an aggregate's first member.
    #[inline]
    pub fn first_index(&self) -> i64 {
        if self.kind() == Some(AggregateKind::Array) { self.bounds().0.unwrap_or(1) } else { 1 }
    }

    #[inline]
    pub fn last_index(&self) -> Option<i64> {
        i64::try_from(self.size()?).ok()?.checked_add(self.first_index())?.checked_sub(1)
    }

    #[inline]
    pub fn depth(&self) -> u8 {
        match self {
            Value::Built(built) => built.depth,
            Value::Aggregate(aggregate) => aggregate.depth,
            _ => 0,
        }
    }

    pub fn ty(&self) -> Option<TypeId> {
        match self {
            Value::Logical(_, ty) | Value::Integer(_, ty) | Value::Real(_, ty) | Value::Item(_, ty) => {
                ty.get()
            }
            Value::Str(_, ty) | Value::Text(_, ty) | Value::Binary(_, ty) => ty.get(),
            Value::Stored(form, ..) => form.ty,
            Value::Aggregate(aggregate) => aggregate.ty.get(),
            _ => None,
        }
    }

    /// The same value, as a select holds it.
    pub fn with_keyword(mut self) -> Value<'w> {
        self.simple_ty().filter(|ty| **ty != Ty::NONE).into_iter().for_each(|ty| ty.0 |= Ty::KEYWORD);
        self
    }

    /// The type by which a select holds a simple value.
    pub fn keyword(&self) -> Option<TypeId> {
        self.clone().simple_ty().filter(|ty| ty.0 & Ty::KEYWORD != 0)?.get()
    }

    #[inline]
    fn simple_ty(&mut self) -> Option<&mut Ty> {
        match self {
            Value::Logical(_, ty) | Value::Integer(_, ty) | Value::Real(_, ty) => Some(ty),
            Value::Str(_, ty) | Value::Text(_, ty) | Value::Binary(_, ty) => Some(ty),
            _ => None,
        }
    }

    /// Gives a simple value that has no defined type this one.
    #[inline]
    pub fn name_type(&mut self, named: TypeId) {
        if let Some(ty) = self.simple_ty().filter(|ty| **ty == Ty::NONE) {
            *ty = Ty::new(Some(named));
        }
    }
}
