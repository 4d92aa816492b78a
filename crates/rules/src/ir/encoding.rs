//! Compiled code as bytes, for a cache.

use std::sync::OnceLock;

use stepcheck_express::encoding::{Encoded, Reader, Writer};
use stepcheck_express::{encode_enums, encode_structs};

use super::*;
use crate::stack::with_stack;

encode_structs! {
    Query { variable cached lookup }
    Join { id key probe mode }
    Loop { counter while_condition until_condition body }
    Place { owner slot path coercion }
    AggregateCoercion { ty kind bounds element }
    Function { id name parameters frame body result encloses pure is_simple native cross_product checks_types }
    Rule { name condition frame text }
    HolderSearch { id through role }
    CrossProduct { dim ratios magnitude }
}

encode_enums! {
    Op {
        0 Unset 1 Logical(value) 2 Integer(value) 3 Real(value) 4 Text(text) 5 Binary(bits) 6 Item(item ty)
        7 Local(slot) 8 Take(slot) 9 Outer(owner slot) 10 Constant(id) 11 Extent(entity) 12 Selection(index)
        13 Attribute(key) 14 Group(entity) 15 Index 16 Slice 17 Not 18 Negate 19 And 20 Or 21 Xor
        22 Compare(comparison) 23 Same 24 In 25 Like 26 Interval(low high) 27 Arithmetic(operator) 28 Join
        29 Aggregate 30 Repeat 31 Query(query) 32 Count(query limit) 33 IsA(name) 34 HasType 35 CountTypes(names)
        36 PartialTypes(entity) 37 UsedIn(role) 38 Builtin(builtin) 39 Call(callee) 40 Construct(entity)
        41 Cached(slot) 42 Once(id) 43 Broken(reason)
    }
    Logical { 0 False 1 Unknown 2 True }
    Comparison { 0 Equal 1 NotEqual 2 Less 3 LessEqual 4 Greater 5 GreaterEqual }
    Arithmetic { 0 Add 1 Subtract 2 Multiply 3 Divide 4 Div 5 Mod 6 Power }
    Builtin {
        0 Abs 1 Atan 2 Blength 3 Exists 4 Format 5 HiBound 6 HiIndex 7 Length 8 LoBound 9 LoIndex 10 Nvl 11 Odd
        12 RolesOf 13 SizeOf 14 TypeOf 15 TypeOfKnown 16 UsedIn 17 Value 18 ValueIn 19 ValueUnique
        20 Real(function) 21 Insert 22 Remove
    }
    RealFunction { 0 Acos 1 Asin 2 Cos 3 Exp 4 Log 5 Log2 6 Log10 7 Sin 8 Sqrt 9 Tan }
    TypeName {
        0 Entity(id) 1 Defined(id) 2 Integer 3 Real 4 Number 5 Boolean 6 Logical 7 String 8 Binary
        9 Aggregate(kind) 10 Never
    }
    Callee { 0 Global(id) 1 Nested(id) }
    Lookup { 0 Index(join) 1 Contexts(function probe) }
    JoinMode { 0 Same 1 Equal 2 ProbeInKey 3 KeyInProbe }
    Statement {
        0 Assign(place value) 1 If(condition then otherwise) 2 Case(selector arms otherwise) 3 Repeat(repeat)
        4 Call(callee arguments changed) 5 Return(value) 6 Escape 7 Skip
    }
    Step { 0 Attribute(key) 1 Index(index) }
    Coercion { 0 None 1 Instance 2 Named(ty) 3 Aggregate(aggregate) }
    Native { 0 Users(through) 1 Holders(search) 2 InContext(search entity attribute) 3 DependentlyInstantiated }
}

impl Encoded for Node {
    fn write(&self, out: &mut Writer) {
        let Node { op, args, span, free } = self;
        op.write(out);
        with_stack(|| args.write(out));
        (*span, *free).write(out);
    }

    fn read(from: &mut Reader<'_>) -> Option<Node> {
        let (op, args) = (Encoded::read(from)?, with_stack(|| Encoded::read(from))?);
        Some(Node { op, args, span: Encoded::read(from)?, free: Encoded::read(from)? })
    }
}

impl Encoded for GlobalRule {
    fn write(&self, out: &mut Writer) {
        self.setup.write(out);
        self.conditions.write(out);
        self.selections.write(out);
        self.sources.write(out);
    }

    fn read(from: &mut Reader<'_>) -> Option<GlobalRule> {
        let ((setup, conditions), (selections, sources)) = Encoded::read(from)?;
        Some(GlobalRule { setup, conditions, selections, sources, holds_without_instances: OnceLock::new() })
    }
}
