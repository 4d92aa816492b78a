//! Looks up every name in a user's rule. An unknown one would make the rule pass, or fail, on every file.

use foldhash::{HashMap, HashSet};

use super::type_names::{by_form, literals, role, type_name};
use crate::ast::{
    Algorithm, Ast, BinaryOp, ExprId, ExprKind, Name, Span, Stmt, StmtKind, Symbol, TypeBody, TypeExpr,
};
use crate::dictionary::{AttributeId, EntityId, Item, ModuleId, Type, TypeKind};
use crate::schema::Schema;
use crate::words::nearest;

/// The functions, procedures and constants of clauses 14 to 16.
const BUILT_IN: &str = "ABS ACOS ASIN ATAN BLENGTH CONST_E COS EXISTS EXP FORMAT HIBOUND HIINDEX INSERT LENGTH \
    LOBOUND LOG LOG10 LOG2 LOINDEX NVL ODD PI REMOVE ROLESOF SIN SIZEOF SQRT TAN TYPEOF USEDIN VALUE VALUE_IN \
    VALUE_UNIQUE";

#[derive(Clone)]
pub(super) struct Problem {
    pub at: Span,
    pub message: String,
    /// False for an entity or a type that the schema lacks.
    pub is_fault: bool,
    pub is_near_miss: bool,
}

fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    nearest(name, known).map_or(String::new(), |meant| format!("; did you mean `{meant}`?"))
}

impl Problem {
    pub fn fault(at: Span, message: String) -> Problem {
        Problem { at, message, is_fault: true, is_near_miss: false }
    }

    pub fn no_entity(schema: &Schema, name: &str, at: Span) -> Problem {
        let known =
            schema.entities().map(|id| &*schema[id].name).chain(schema.types().map(|id| &*schema[id].name));
        let meant = suggestion(name, known);
        let message = format!("{} has no `{name}`{meant}", schema.name());
        Problem { at, message, is_fault: false, is_near_miss: !meant.is_empty() }
    }

    pub fn no_attribute(schema: &Schema, entity: Option<EntityId>, name: &str, at: Span) -> Problem {
        let is_near = |id: &AttributeId| entity.is_none_or(|entity| schema[entity].is_a(schema[*id].entity));
        let known = (0..schema.attribute_id_count()).map(AttributeId::from_index).filter(is_near);
        let meant = suggestion(name, known.map(|id| &*schema[id].name));
        let owner = entity.map_or("no entity has an".to_owned(), |id| format!("{} has no", schema[id].name));
        Problem::fault(at, format!("in {}, {owner} attribute `{name}`{meant}", schema.name()))
    }
}

/// What one rule, function or constant needs.
#[derive(Default)]
pub(super) struct Needs {
    /// The first entity that is lacking, or else the first fault.
    pub problem: Option<Problem>,
    /// The functions, procedures and constants that it names.
    pub uses: Vec<Item>,
}

/// The entity of a value or of its members, where that is plain to see.
type Known = Option<EntityId>;

pub(super) struct Names<'a> {
    schema: &'a Schema,
    ast: &'a Ast,
    module: ModuleId,
    items: HashSet<Symbol>,
    /// The entities that declare an attribute of each name.
    owners: HashMap<Symbol, Vec<EntityId>>,
    /// The names of the current rule or function. Of one name, the innermost is the last.
    scope: HashMap<Symbol, Vec<Known>>,
    this: Known,
    needs: Needs,
    /// The values of the [strings that name types](super::type_names).
    pub strings: HashMap<Span, String>,
}

impl<'a> Names<'a> {
    pub fn new(schema: &'a Schema, module: ModuleId) -> Names<'a> {
        let mut owners = HashMap::<_, Vec<_>>::default();
        schema.attributes.iter().for_each(|it| owners.entry(it.symbol).or_default().push(it.entity));
        let items = schema.types.iter().flat_map(|ty| match &ty.kind {
            TypeKind::Enumeration(enumeration) => enumeration.items.as_slice(),
            _ => &[],
        });
        let items = items.filter_map(|item| schema.ast.symbols.find(item)).collect();
        let (scope, needs, strings) = Default::default();
        Names { schema, ast: &schema.ast, module, items, owners, scope, this: None, needs, strings }
    }

    /// `this` is the entity that has the expression as a rule.
    pub fn of_expression(&mut self, id: ExprId, this: Option<EntityId>) -> Needs {
        self.this = this;
        self.expression(id);
        self.this = None;
        std::mem::take(&mut self.needs)
    }

    pub fn of_algorithm(&mut self, algorithm: &Algorithm) -> Needs {
        self.algorithm(algorithm);
        std::mem::take(&mut self.needs)
    }

    /// Only one problem is kept, so only that one is worded.
    fn note(&mut self, is_fault: bool, problem: impl FnOnce(&Self) -> Problem) {
        if self.needs.problem.as_ref().is_none_or(|first| first.is_fault && !is_fault) {
            self.needs.problem = Some(problem(self));
        }
    }

    fn within(&mut self, names: &[(Symbol, Known)], work: impl FnOnce(&mut Self)) {
        names.iter().for_each(|&(name, known)| self.scope.entry(name).or_default().push(known));
        work(self);
        names.iter().for_each(|(name, _)| _ = self.scope.get_mut(name).and_then(Vec::pop));
    }

    fn local(&self, name: Symbol) -> Option<Known> {
        self.scope.get(&name)?.last().copied()
    }

    /// The parser limits how deep declarations, statements, types and expressions are nested.
    fn algorithm(&mut self, algorithm: &Algorithm) {
        let declared = &algorithm.declarations;
        let mut names: Vec<Name> = declared.algorithms.iter().map(|it| it.name).collect();
        names.extend(
            declared.constants.iter().map(|it| it.name).chain(declared.entities.iter().map(|it| it.name)),
        );
        for ty in &declared.types {
            names.push(ty.name);
            if let TypeBody::Enumeration(choices) = &ty.body {
                names.extend(&choices.items);
            }
        }
        self.within(&names.iter().map(|name| (name.symbol, None)).collect::<Vec<_>>(), |this| {
            algorithm.populations.iter().for_each(|name| _ = this.entity(name.symbol, name.span));
            algorithm.result.iter().for_each(|ty| _ = this.ty(ty));
            let parameters = algorithm.parameters.iter().map(|it| (it.name, &it.ty));
            let variables = parameters.chain(algorithm.locals.iter().map(|it| (it.name, &it.ty)));
            let variables: Vec<_> = variables.map(|(name, ty)| (name.symbol, this.ty(ty))).collect();
            this.within(&variables, |this| {
                declared.algorithms.iter().for_each(|inner| this.algorithm(inner));
                this.expressions(declared.constants.iter().map(|constant| constant.value));
                this.expressions(algorithm.locals.iter().filter_map(|local| local.initial));
                this.statements(&algorithm.body);
                this.expressions(algorithm.where_rules.iter().map(|rule| rule.condition));
            });
        });
    }

    fn entity(&mut self, name: Symbol, span: Span) -> Known {
        match self.schema.lookup(self.module, name) {
            Some(Item::Entity(entity)) if self.schema[entity].in_schema => return Some(entity),
            _ => self.note(false, |this| Problem::no_entity(this.schema, this.spelling(name, span), span)),
        }
        None
    }

    fn ty(&mut self, ty: &TypeExpr) -> Known {
        match ty {
            TypeExpr::Aggregate(aggregate) => self.ty(&aggregate.element),
            TypeExpr::Named(name) if self.local(name.symbol).is_some() => None,
            TypeExpr::Named(name) => match self.schema.lookup(self.module, name.symbol) {
                Some(Item::Type(_)) => None,
                _ => self.entity(name.symbol, name.span),
            },
            _ => None,
        }
    }

    fn statements(&mut self, statements: &[Stmt]) {
        for statement in statements {
            match &statement.kind {
                StmtKind::Null | StmtKind::Escape | StmtKind::Skip => {}
                StmtKind::Alias { name, target, body } => {
                    let known = self.expression(*target);
                    self.within(&[(*name, known)], |this| this.statements(body));
                }
                StmtKind::Assign { target, value } => self.expressions([*target, *value]),
                StmtKind::Case { selector, arms, otherwise } => {
                    self.expressions(arms.iter().flat_map(|arm| &arm.labels).chain([selector]).copied());
                    let bodies = arms.iter().map(|arm| &arm.body).chain(otherwise.as_deref());
                    bodies.for_each(|body| self.statements(std::slice::from_ref(body)));
                }
                StmtKind::Block(body) => self.statements(body),
                StmtKind::If { condition, then, otherwise } => {
                    self.expression(*condition);
                    self.statements(then);
                    self.statements(otherwise);
                }
                StmtKind::Call(name, arguments) => _ = self.call(*name, arguments, statement.span),
                StmtKind::Repeat(repeat) => {
                    self.expressions(
                        repeat.increment.iter().flat_map(|it| [it.from, it.to].into_iter().chain(it.by)),
                    );
                    self.within(repeat.increment.map(|it| (it.variable, None)).as_slice(), |this| {
                        this.expressions(repeat.while_condition.into_iter().chain(repeat.until_condition));
                        this.statements(&repeat.body);
                    });
                }
                StmtKind::Return(value) => self.expressions(*value),
            }
        }
    }

    fn expressions(&mut self, ids: impl IntoIterator<Item = ExprId>) {
        ids.into_iter().for_each(|id| _ = self.expression(id));
    }

    fn expression(&mut self, id: ExprId) -> Known {
        let (ast, schema) = (self.ast, self.schema);
        let span = ast[id].span;
        match ast[id].kind {
            ExprKind::String => {
                self.strings.extend(by_form(schema, &ast.string(span), span).map(|it| (span, it)))
            }
            ExprKind::This => return self.this,
            ExprKind::Name(name) => return self.name(name, span),
            ExprKind::Call(name, ref arguments) => return self.call(name, arguments, span),
            ExprKind::Attribute(base, name) => return self.attribute(base, name, span),
            ExprKind::Group(base, name) => {
                self.expression(base);
                return self.entity(name, self.at_end(name, span));
            }
            ExprKind::Index { base, index, last } => {
                self.expressions(last.into_iter().chain([index]));
                return self.expression(base);
            }
            ExprKind::Unary(_, operand) => _ = self.expression(operand),
            ExprKind::Operation(_, left, right) if self.is_call_of("TYPEOF", right) => {
                self.type_test(left, right)
            }
            ExprKind::Operation(operator, left, right)
                if operator != BinaryOp::In && self.is_call_of("TYPEOF", left) =>
            {
                self.type_test(right, left);
            }
            ExprKind::Operation(_, left, right) => self.expressions([left, right]),
            ExprKind::Interval { low, item, high, .. } => self.expressions([low, item, high]),
            ExprKind::Aggregate(ref elements) => {
                self.expressions(elements.iter().flat_map(|it| it.repetition.into_iter().chain([it.value])));
            }
            ExprKind::Query { variable, source, condition } => {
                let known = self.expression(source);
                self.within(&[(variable, known)], |this| _ = this.expression(condition));
                return known;
            }
            _ => {}
        }
        None
    }

    fn is_call_of(&self, function: &str, id: ExprId) -> bool {
        matches!(self.ast[id].kind, ExprKind::Call(name, _) if self.ast.symbols.text(name) == function)
    }

    /// The text of `'A' + 'B'`, and where it stands.
    fn text(&self, id: ExprId) -> Option<(String, Vec<Span>)> {
        literals(self.ast, id).map(|spans| (spans.iter().map(|&span| self.ast.string(span)).collect(), spans))
    }

    fn replace(&mut self, literals: Vec<Span>, value: String) {
        self.strings
            .extend(literals.into_iter().zip([value].into_iter().chain(std::iter::repeat(String::new()))));
    }

    /// A test for a type that the schema lacks is false, as one for the type of a later edition should be.
    fn type_test(&mut self, names: ExprId, type_of: ExprId) {
        let names = match &self.ast[names].kind {
            ExprKind::Aggregate(elements) => elements.iter().map(|element| element.value).collect(),
            _ => vec![names],
        };
        for name in names {
            match self.text(name).and_then(|(text, spans)| Some((spans, type_name(self.schema, &text)?))) {
                Some((spans, value)) => self.replace(spans, value),
                None => _ = self.expression(name),
            }
        }
        self.expression(type_of);
    }

    fn call(&mut self, name: Symbol, arguments: &[ExprId], span: Span) -> Known {
        if let ("USEDIN", &[used, given]) = (self.ast.symbols.text(name), arguments)
            && let Some((text, spans)) = self.text(given).filter(|(text, _)| !text.is_empty())
        {
            self.expression(used);
            match role(self.schema, &text, self.ast[given].span) {
                Ok((entity, value)) => {
                    self.replace(spans, value);
                    return Some(entity);
                }
                Err(problem) => self.note(problem.is_fault, |_| problem),
            }
            return None;
        }
        if self.local(name).is_none() && self.declared(name).is_none() && !self.is_built_in(name) {
            self.note(true, |this| this.unknown(name, span));
        }
        self.expressions(arguments.iter().copied());
        None
    }

    fn is_built_in(&self, name: Symbol) -> bool {
        BUILT_IN.split(' ').any(|known| known == self.ast.symbols.text(name))
    }

    fn declared(&mut self, name: Symbol) -> Option<Item> {
        self.schema.lookup(self.module, name).inspect(|&item| self.needs.uses.push(item))
    }

    fn name(&mut self, name: Symbol, span: Span) -> Known {
        if let Some(known) = self.local(name) {
            return known;
        }
        if let Some(attribute) = self.this.and_then(|this| self.schema.attribute_by_symbol(this, name)) {
            return self.entity_in(attribute);
        }
        match self.declared(name) {
            _ if self.items.contains(&name) => None,
            // Only a global rule sees all instances. In another, the name was meant as that of an attribute.
            Some(Item::Entity(entity)) if self.this.is_none() => Some(entity),
            Some(Item::Constant(_) | Item::Algorithm(_)) => None,
            _ if ["PI", "CONST_E"].contains(&self.ast.symbols.text(name)) => None,
            _ => {
                self.note(true, |names| match names.this {
                    Some(_) => Problem::no_attribute(names.schema, names.this, names.ast.text(span), span),
                    None => names.unknown(name, span),
                });
                None
            }
        }
    }

    fn attribute(&mut self, base: ExprId, name: Symbol, span: Span) -> Known {
        let schema = self.schema;
        if let ExprKind::Name(ty) = self.ast[base].kind
            && (self.local(ty).is_some() && self.local(name).is_some()
                || self.items.contains(&name)
                    && matches!(schema.lookup(self.module, ty), Some(Item::Type(_))))
        {
            return None;
        }
        let known = self.expression(base);
        if let Some(attribute) = known.and_then(|entity| schema.attribute_by_symbol(entity, name)) {
            return self.entity_in(attribute);
        }
        // The instance may be of a subtype, or of several entities at once.
        let may_have = |&owner: &EntityId| {
            known.is_none_or(|entity| {
                schema[entity].lineage.iter().any(|&above| schema[owner].is_a(above))
                    || schema.entities.iter().any(|heir| heir.is_a(entity) && heir.is_a(owner))
            })
        };
        if self.needs.problem.is_none()
            && !self.owners.get(&name).is_some_and(|owners| owners.iter().any(may_have))
        {
            let at = self.at_end(name, span);
            self.note(true, |this| Problem::no_attribute(schema, known, this.spelling(name, at), at));
        }
        None
    }

    fn entity_in(&self, attribute: AttributeId) -> Known {
        if let Type::Entity(entity) = *self.schema.member_type(&self.schema[attribute].ty) {
            Some(entity)
        } else {
            None
        }
    }

    /// Where the name stands that ends `span`.
    fn at_end(&self, name: Symbol, span: Span) -> Span {
        Span { start: span.end - self.ast.symbols.text(name).len() as u32, ..span }
    }

    /// The name that starts `span`, as it is written there.
    fn spelling(&self, name: Symbol, span: Span) -> &'a str {
        let upper = self.ast.symbols.text(name);
        self.ast.text(span).get(..upper.len()).unwrap_or(upper)
    }

    fn unknown(&self, name: Symbol, span: Span) -> Problem {
        let locals = self.scope.iter().filter(|(_, stack)| !stack.is_empty()).map(|(name, _)| name);
        let known = locals.chain(self.schema.scopes[self.module.index()].keys());
        let known = known.map(|&symbol| self.ast.symbols.text(symbol)).chain(BUILT_IN.split(' '));
        let name = self.spelling(name, span);
        let meant = suggestion(name, known).to_ascii_lowercase();
        Problem::fault(span, format!("neither this file nor {} declares `{name}`{meant}", self.schema.name()))
    }
}
