//! The syntax trees of a [stored](crate::stored) schema, each parsed when it is first needed.
//!
//! A file needs few of the rules of its schema. The expressions of a declaration have consecutive numbers,
//! so parsing it again from its first number gives each the id that the dictionary knows it by.

use std::ops::Deref;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use crate::ast::{Algorithm, Ast, Constant, Declarations, Expr, ExprId};
use crate::parser;

/// A declaration at the top level of a schema, or a block of constants.
#[derive(Debug)]
pub(crate) struct Part {
    /// Its offset in the text.
    pub start: u32,
    pub first_expression: u32,
    parsed: OnceLock<Box<(Vec<Expr>, Declarations)>>,
}

impl Part {
    pub fn new(start: u32, first_expression: u32) -> Part {
        Part { start, first_expression, parsed: OnceLock::new() }
    }

    fn parsed(&self, ast: &Ast) -> &(Vec<Expr>, Declarations) {
        let parse = || parser::parse_part(ast, self).expect("this text was parsed before it was stored");
        self.parsed.get_or_init(|| Box::new(parse()))
    }
}

impl Ast {
    pub(crate) fn deferred_expression(&self, id: ExprId) -> &Expr {
        // The compiler asks for one expression of a declaration after the other.
        let starts_by_it = |part: &Part| part.first_expression <= id.0;
        let mut place = self.last_part.load(Relaxed);
        if !starts_by_it(&self.parts[place]) || self.parts.get(place + 1).is_some_and(starts_by_it) {
            place = self.parts.partition_point(starts_by_it) - 1;
            self.last_part.store(place, Relaxed);
        }
        let part = &self.parts[place];
        &part.parsed(self).0[(id.0 - part.first_expression) as usize]
    }

    fn declarations_at(&self, offset: u32) -> &Declarations {
        &self.parts[self.parts.partition_point(|part| part.start <= offset) - 1].parsed(self).1
    }
}

/// The syntax tree of a function, procedure, global rule or constant.
pub struct Tree<T>(State<T>);

enum State<T> {
    Parsed(Arc<T>),
    /// With the offset of its name.
    Deferred(Arc<Ast>, u32),
}

/// What a [`Tree`] can hold.
pub trait Declaration: Sized {
    fn name_offset(&self) -> u32;
    fn all_in(declarations: &Declarations) -> &[Arc<Self>];
}

impl Declaration for Algorithm {
    fn name_offset(&self) -> u32 {
        self.name.span.start
    }

    fn all_in(declarations: &Declarations) -> &[Arc<Algorithm>] {
        &declarations.algorithms
    }
}

impl Declaration for Constant {
    fn name_offset(&self) -> u32 {
        self.name.span.start
    }

    fn all_in(declarations: &Declarations) -> &[Arc<Constant>] {
        &declarations.constants
    }
}

impl<T> Tree<T> {
    pub(crate) fn of(declaration: &Arc<T>) -> Tree<T> {
        Tree(State::Parsed(Arc::clone(declaration)))
    }

    pub(crate) fn deferred(ast: &Arc<Ast>, name_offset: u32) -> Tree<T> {
        Tree(State::Deferred(Arc::clone(ast), name_offset))
    }
}

impl<T: Declaration> Deref for Tree<T> {
    type Target = T;

    fn deref(&self) -> &T {
        match &self.0 {
            State::Parsed(declaration) => declaration,
            State::Deferred(ast, offset) => {
                let all = T::all_in(ast.declarations_at(*offset));
                &all[all.partition_point(|declaration| declaration.name_offset() < *offset)]
            }
        }
    }
}

impl<T: Declaration + std::fmt::Debug> std::fmt::Debug for Tree<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (**self).fmt(f)
    }
}
