//! EXPRESS types, flattened for checking values against them.

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use stepcheck_express::ast::Symbol;
use stepcheck_express::{
    Admission, AggregateKind, Bound, EntityId, Named, Schema, Type, TypeId, TypeKind, Width,
};

use crate::layout::Layout;

/// How a value of some type is written, and what it must fit.
#[derive(Debug, Clone)]
pub struct Form {
    /// The outermost name of the type.
    pub ty: Option<TypeId>,
    pub sort: Sort,
}

#[derive(Debug, Clone)]
pub enum Sort {
    Integer,
    Real,
    Number,
    /// An INTEGER that narrows a REAL or a NUMBER, and so may be written `15.`.
    Whole,
    Boolean,
    Logical,
    String(Size),
    Binary(Size),
    Enumeration(TypeId),
    Entity(EntityId),
    /// `declared` is the select that this one narrows, whose keywords the file may use.
    Select {
        select: TypeId,
        declared: Option<TypeId>,
    },
    /// A type that narrows a select, and so is still written with a keyword.
    Tagged {
        declared: TypeId,
        value: Box<Form>,
    },
    Aggregate(Box<AggregateForm>),
    Any,
}

/// A number of members, characters or bits. A bound that is no constant is open here.
#[derive(Debug, Clone, Copy)]
pub struct Size {
    pub least: usize,
    pub most: usize,
    /// The width of a string or a binary as declared.
    pub width: Option<Width>,
}

#[derive(Debug, Clone)]
pub struct AggregateForm {
    pub kind: AggregateKind,
    pub size: Size,
    pub lower: Bound,
    pub upper: Bound,
    pub optional: bool,
    pub unique: bool,
    pub element: Form,
}

impl Size {
    fn new(least: Option<i64>, most: Option<i64>) -> Size {
        let size = |bound: i64| usize::try_from(bound.max(0)).unwrap_or(usize::MAX);
        Size { least: least.map_or(0, size), most: most.map_or(usize::MAX, size), width: None }
    }

    pub fn of_width(width: Option<Width>, length: Option<i64>) -> Size {
        Size { width, ..Size::new(length.filter(|_| width.is_some_and(|width| width.fixed)), length) }
    }

    pub fn of_bounds(kind: AggregateKind, lower: Option<i64>, upper: Option<i64>) -> Size {
        if kind != AggregateKind::Array {
            return Size::new(lower, upper);
        }
        let size = lower.zip(upper).map(|(lower, upper)| upper.saturating_sub(lower).saturating_add(1));
        Size::new(size, size)
    }

    #[inline(always)]
    pub fn admits(&self, size: usize) -> bool {
        (self.least..=self.most).contains(&size)
    }

    /// `at most 3`, `exactly 22`.
    pub fn describe(&self) -> String {
        match (self.least, self.most) {
            (least, most) if least == most => format!("exactly {least}"),
            (0, most) => format!("at most {most}"),
            (least, usize::MAX) => format!("at least {least}"),
            (least, most) => format!("{least} to {most}"),
        }
    }
}

pub fn constant(bound: Bound) -> Option<i64> {
    if let Bound::Constant(value) = bound { Some(value) } else { None }
}

impl Form {
    pub fn new(schema: &Schema, ty: &Type) -> Form {
        let width =
            |width: &Option<Width>| Size::of_width(*width, width.and_then(|width| constant(width.length)));
        let sort = match ty {
            Type::Defined(named) => {
                let last = schema.final_type(*named);
                let sort = match &schema[last].kind {
                    TypeKind::Underlying(underlying) => Form::new(schema, underlying).sort,
                    TypeKind::Enumeration(_) => Sort::Enumeration(last),
                    TypeKind::Select(_) => Sort::Select { select: last, declared: None },
                };
                return Form { ty: Some(*named), sort };
            }
            Type::Integer => Sort::Integer,
            Type::Real => Sort::Real,
            Type::Number => Sort::Number,
            Type::Boolean => Sort::Boolean,
            Type::Logical => Sort::Logical,
            Type::String(size) => Sort::String(width(size)),
            Type::Binary(size) => Sort::Binary(width(size)),
            Type::Entity(entity) => Sort::Entity(*entity),
            Type::Aggregate(aggregate) => Sort::Aggregate(Box::new(AggregateForm {
                kind: aggregate.kind,
                size: Size::of_bounds(aggregate.kind, constant(aggregate.lower), constant(aggregate.upper)),
                lower: aggregate.lower,
                upper: aggregate.upper,
                optional: aggregate.optional,
                unique: aggregate.unique || aggregate.kind == AggregateKind::Set,
                element: Form::new(schema, &aggregate.element),
            })),
            _ => Sort::Any,
        };
        Form { ty: None, sort }
    }

    /// This form where it redeclares `declared`, which still decides how a value is written.
    pub fn narrowing(self, declared: &Form) -> Form {
        let ty = self.ty;
        let sort = match (self.sort, &declared.sort) {
            (Sort::Integer, Sort::Real | Sort::Number) => Sort::Whole,
            (Sort::Real, Sort::Number) => Sort::Number,
            (Sort::Aggregate(mut narrow), Sort::Aggregate(wide)) => {
                narrow.element = narrow.element.narrowing(&wide.element);
                Sort::Aggregate(narrow)
            }
            (Sort::Select { select, .. }, Sort::Select { select: wide, .. }) => {
                Sort::Select { select, declared: Some(*wide) }
            }
            (sort @ (Sort::Entity(_) | Sort::Any), _) => sort,
            (sort, Sort::Select { select, .. }) => {
                Sort::Tagged { declared: *select, value: Box::new(Form { ty, sort }) }
            }
            (sort, _) => sort,
        };
        Form { ty, sort }
    }

    /// Whether a redeclaration of this form keeps the sizes and the uniqueness that `wide` asks for.
    pub fn implies(&self, wide: &Form) -> bool {
        let within = |own: &Size, wide: &Size| wide.least <= own.least && own.most <= wide.most;
        match (&self.sort, &wide.sort) {
            (Sort::Aggregate(own), Sort::Aggregate(wide)) => {
                within(&own.size, &wide.size)
                    && (own.unique || !wide.unique)
                    && (wide.optional || !own.optional)
                    && own.element.implies(&wide.element)
            }
            (Sort::String(own), Sort::String(wide)) | (Sort::Binary(own), Sort::Binary(wide)) => {
                within(own, wide)
            }
            _ => true,
        }
    }

    /// The form of a value that stands here with the keyword of the form `keyword`.
    pub fn of_keyword<'a>(&'a self, keyword: &'a Form) -> &'a Form {
        match &self.sort {
            Sort::Tagged { value, .. } if !matches!(keyword.sort, Sort::Number) && value.ty.is_none() => {
                value
            }
            _ => keyword,
        }
    }

    /// Whether a value of this form may be `target`: an entity by reference, or a type by its name.
    pub fn admits(&self, schema: &Schema, target: Named) -> Option<Admission> {
        let (ty, declared) = match (&self.sort, self.ty) {
            (&Sort::Entity(entity), _) => (Type::Entity(entity), None),
            (&Sort::Select { select, declared }, ty) => (Type::Defined(ty.unwrap_or(select)), declared),
            (&Sort::Tagged { declared, .. }, Some(ty)) => (Type::Defined(ty), Some(declared)),
            // Without a name of its own, it takes any name in the select.
            (&Sort::Tagged { declared, .. }, None) if matches!(target, Named::Type(_)) => {
                (Type::Defined(declared), None)
            }
            (Sort::Any, _) => (Type::Generic, None),
            _ => return None,
        };
        schema.admits(&ty, declared, target)
    }

    /// The admission of an instance: that of any of its entities, one without a draft if there is one.
    pub fn admits_instance(&self, schema: &Schema, layout: &Layout) -> Option<Admission> {
        let admissions = layout.leaves.iter().filter_map(|&leaf| self.admits(schema, Named::Entity(leaf)));
        admissions.min_by_key(Admission::is_draft)
    }

    /// The form of the members, however deeply they are nested.
    pub fn innermost(&self) -> &Form {
        match &self.sort {
            Sort::Aggregate(aggregate) => aggregate.element.innermost(),
            Sort::Tagged { value, .. } => value.innermost(),
            _ => self,
        }
    }
}

/// What a select admits without a warning.
pub struct SelectTable {
    /// The listed entities.
    entities: FixedBitSet,
    pub keywords: HashMap<Box<[u8]>, TypeId>,
}

impl SelectTable {
    #[inline(always)]
    pub fn admits(&self, layout: &Layout) -> bool {
        layout.entities.iter().rev().any(|entity| self.entities.contains(entity.index()))
    }
}

pub struct EnumerationTable {
    /// From an item in upper case to its place.
    pub places: HashMap<Box<[u8]>, u32>,
    pub symbols: Vec<Option<Symbol>>,
}

/// The tables of a schema's defined types, each built when a file first needs it.
pub struct Tables {
    forms: Vec<OnceLock<Box<Form>>>,
    selects: Vec<OnceLock<Box<SelectTable>>>,
    enumerations: Vec<OnceLock<Box<EnumerationTable>>>,
}

pub fn empty_cells<T>(count: usize) -> Vec<OnceLock<T>> {
    (0..count).map(|_| OnceLock::new()).collect()
}

fn upper_case(name: &str) -> Box<[u8]> {
    name.to_ascii_uppercase().into_bytes().into()
}

impl Tables {
    pub fn new(schema: &Schema) -> Tables {
        let count = schema.type_id_count();
        Tables { forms: empty_cells(count), selects: empty_cells(count), enumerations: empty_cells(count) }
    }

    #[inline]
    pub fn form(&self, schema: &Schema, ty: TypeId) -> &Form {
        self.forms[ty.index()].get_or_init(|| Box::new(Form::new(schema, &Type::Defined(ty))))
    }

    #[inline]
    pub fn select(&self, schema: &Schema, select: TypeId) -> &SelectTable {
        self.selects[select.index()].get_or_init(|| {
            let mut entities = FixedBitSet::with_capacity(schema.entity_id_count());
            let domain = schema.domain(select);
            let listed = domain.iter().flat_map(|domain| &domain.entities).filter(|member| !member.is_draft);
            entities.extend(listed.map(|member| member.id.index()));
            let types = domain
                .iter()
                .flat_map(|domain| &domain.types)
                .map(|member| (member, &schema[member.id].name));
            let types =
                types.filter(|(member, name)| !member.is_draft && schema.find_type(name) == Some(member.id));
            Box::new(SelectTable {
                entities,
                keywords: types.map(|(member, name)| (upper_case(name), member.id)).collect(),
            })
        })
    }

    #[inline]
    pub fn enumeration(&self, schema: &Schema, ty: TypeId) -> &EnumerationTable {
        self.enumerations[ty.index()].get_or_init(|| {
            let items = items(schema, ty);
            let places = items.iter().zip(0..).map(|(item, place)| (upper_case(item), place)).collect();
            Box::new(EnumerationTable {
                places,
                symbols: items.iter().map(|item| schema.ast().symbols.find(item)).collect(),
            })
        })
    }
}

/// The items of an enumeration, or of a type that renames one.
pub fn items(schema: &Schema, ty: TypeId) -> &[String] {
    match &schema[schema.final_type(ty)].kind {
        TypeKind::Enumeration(enumeration) => &enumeration.items,
        _ => &[],
    }
}
