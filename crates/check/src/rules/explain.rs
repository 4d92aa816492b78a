//! Says why a rule is false: which part of it, and the values that this part saw.

use stepcheck_express::ast::Span;

use super::code::{Builtin, Callee, Node, Op, Query, Rule, Slot};
use super::machine::Machine;
use super::type_name::TypeName;
use super::value::{Logical, Value};
use super::with_stack;
use crate::collector::Wording;
use crate::words::{a, counted, listed};

const QUERY_OVER: &str = "the query over";
const MEMBERS_SHOWN: usize = 4;
const MOST_FACTS: usize = 8;
const MOST_CALLS: usize = 3;
const LONGEST_PART: usize = 140;
const LONGEST_HEADLINE: usize = 200;
const LONGEST_RULE: usize = 480;

pub(super) struct Explainer<'m, 'w> {
    machine: &'m mut Machine<'w>,
    selections: &'w [Node],
    /// Clauses such as `size is 0.`
    facts: Vec<String>,
    /// The last of them that was stated outside any function.
    headline: Option<usize>,
    /// The variables of queries whose value has been stated.
    shown: Vec<Slot>,
    /// The part that decided, if it is less than the whole.
    part: Option<Span>,
    calls: usize,
    /// The false part tests for a type that the schema lacks.
    impossible: bool,
}

/// Schema text on one line, without its remarks, and cut in the middle if it is long.
pub(super) fn one_line(text: &str, longest: usize) -> String {
    let mut plain = String::new();
    for line in text.split(['\n', '\r']) {
        let remark = line.match_indices("--").find(|&(at, _)| line[..at].matches('\'').count() % 2 == 0);
        for word in line[..remark.map_or(line.len(), |(at, _)| at)].split_whitespace() {
            if !plain.is_empty()
                && !plain.ends_with(['(', '[', '\\', '.'])
                && !word.starts_with([')', ']', '.', ','])
                || plain.ends_with("0.")
            {
                plain.push(' ');
            }
            plain.push_str(word);
        }
    }
    let characters: Vec<char> = plain.chars().collect();
    if characters.len() <= longest {
        return plain;
    }
    let (head, tail) = (&characters[..longest * 2 / 3], &characters[characters.len() - longest / 3..]);
    format!("{} … {}", String::from_iter(head), String::from_iter(tail))
}

impl<'m, 'w> Explainer<'m, 'w> {
    pub fn new(machine: &'m mut Machine<'w>, selections: &'w [Node]) -> Explainer<'m, 'w> {
        Explainer {
            machine,
            selections,
            facts: Vec::new(),
            headline: None,
            shown: Vec::new(),
            part: None,
            calls: 0,
            impossible: false,
        }
    }

    /// The words for `rule`, given that `node`, a part of it, has the value `truth`.
    pub fn wording(mut self, subject: &str, rule: &Rule, node: &'w Node, truth: Logical) -> Wording {
        self.why(node, truth, true);
        let mut quoted = one_line(self.machine.world.schema.ast().text(rule.text), usize::MAX);
        if quoted.len() > LONGEST_RULE {
            quoted = self.shortened(rule.text, LONGEST_RULE);
        }
        // The innermost fact says most, unless it speaks of the variables of a function.
        let headline =
            self.headline.filter(|&at| self.facts.get(at).is_some_and(|fact| fact.len() <= LONGEST_HEADLINE));
        let headline = headline.map(|at| self.facts.remove(at));
        let mut wording = Wording::new(match headline {
            Some(fact) => format!("{subject} breaks {}: {fact}", rule.name),
            None => format!("{subject} breaks {}", rule.name),
        });
        wording.notes.push(format!("the rule is {quoted}"));
        let is_less = |part: &Span| part.end - part.start + 8 < rule.text.end - rule.text.start;
        let part = self.part.filter(is_less).map(|span| self.text(span));
        wording.notes.extend(part.map(|part| format!("the part that decides is {part}")));
        wording.notes.append(&mut self.facts);
        if self.impossible {
            wording.notes.push("the rule tests for a type that this schema does not have, which may be a mistake in the schema".to_owned());
        }
        wording.help(
            quoted
                .contains(" … ")
                .then(|| format!("`stepcheck explain {}` prints the whole rule", rule.name)),
        )
    }

    fn text(&self, span: Span) -> String {
        self.shortened(span, LONGEST_PART)
    }

    /// Schema text without the schema's name before each type.
    fn shortened(&self, span: Span, longest: usize) -> String {
        let schema = self.machine.world.schema;
        let prefix = format!("'{}.", schema.name().to_ascii_uppercase());
        let text = one_line(schema.ast().text(span), usize::MAX)
            .replace(&format!("{prefix}' + '"), "'")
            .replace(&prefix, "'");
        one_line(&text, longest)
    }

    fn state(&mut self, fact: String) {
        if self.facts.len() < MOST_FACTS && !self.facts.contains(&fact) {
            self.headline = Some(self.facts.len());
            self.facts.push(fact);
        }
    }

    /// Gathers the facts for `node` having the value `truth`. `alone` says that it decides alone.
    fn why(&mut self, node: &'w Node, truth: Logical, alone: bool) {
        let node = node.bare();
        if alone && self.calls == 0 && !matches!(node.op, Op::Not) {
            self.part = self.part.filter(|_| truth == Logical::True).or(Some(node.span));
        }
        with_stack(|| match (&node.op, truth) {
            (Op::Not, _) => {
                self.part = if alone && self.calls == 0 { Some(node.span) } else { self.part };
                self.why(&node.args[0], !truth, false);
            }
            (Op::And, Logical::False) | (Op::Or, Logical::True) => {
                if let Some(decisive) =
                    node.args.iter().find(|operand| self.machine.test(operand) == Ok(truth))
                {
                    self.why(decisive, truth, alone);
                }
            }
            (Op::And | Op::Or, _) => node.args.iter().for_each(|operand| self.why(operand, truth, false)),
            (Op::Xor, _) => {
                for operand in &node.args {
                    self.machine.test(operand).into_iter().for_each(|truth| self.why(operand, truth, false));
                }
            }
            (Op::Call(callee), _) => self.call(node, *callee, truth),
            (Op::IsA(name), _) => {
                self.impossible |= *name == TypeName::Never && truth == Logical::False;
                self.show(&node.args[0]);
            }
            (
                Op::Builtin(Builtin::Exists)
                | Op::Compare(_)
                | Op::Same
                | Op::In
                | Op::Like
                | Op::Interval(..)
                | Op::HasType,
                _,
            ) => {
                let before = self.facts.len();
                node.args.iter().for_each(|operand| self.show(operand));
                // The two sides of a comparison belong in one sentence.
                if let [left, right] = &self.facts[before..]
                    && left.len() + right.len() < LONGEST_PART
                    && !left.starts_with(QUERY_OVER)
                {
                    let both = format!("{left} and {right}");
                    self.facts.truncate(before);
                    self.state(both);
                }
            }
            _ => self.show(node),
        });
    }

    /// States the value of an operand, and for a count also what was counted.
    fn show(&mut self, node: &'w Node) {
        let node = node.bare();
        let is_literal = |node: &Node| {
            matches!(
                node.bare().op,
                Op::Integer(_) | Op::Real(_) | Op::Text(_) | Op::Item(..) | Op::Logical(_)
            )
        };
        let inner = node.args.first().map(Node::bare);
        match (&node.op, inner.map(|inner| &inner.op)) {
            _ if is_literal(node) || matches!(node.op, Op::Aggregate) && node.args.iter().all(is_literal) => {
            }
            (Op::Local(slot), _) if self.shown.contains(slot) => {}
            (Op::Count(query, _), _) => self.count(query, &node.args),
            (Op::Builtin(Builtin::SizeOf), Some(Op::Selection(index))) => {
                let selection = &self.selections[*index];
                if let Op::Query(query) = &selection.op {
                    self.count(query, &selection.args);
                }
            }
            (Op::Builtin(Builtin::SizeOf), _) => match self.machine.eval(&node.args[0]) {
                Ok(value) if let Some(size @ 1..) = value.size() => {
                    self.state(format!(
                        "{} has {} {}",
                        self.text(node.args[0].span),
                        counted(size, "member"),
                        self.describe(&value, 0)
                    ));
                }
                _ => self.show(&node.args[0]),
            },
            (Op::CountTypes(_) | Op::Builtin(Builtin::TypeOf | Builtin::TypeOfKnown), _) => {
                self.show(&node.args[0])
            }
            (Op::Arithmetic(_), Some(Op::Count(..) | Op::Arithmetic(_) | Op::Builtin(Builtin::SizeOf))) => {
                node.args.iter().for_each(|operand| self.show(operand));
            }
            _ => {
                if let Ok(value) = self.machine.eval(node) {
                    self.state(format!("{} is {}", self.text(node.span), self.describe(&value, 0)));
                }
            }
        }
    }

    fn count(&mut self, query: &'w Query, args: &'w [Node]) {
        let Ok(source) = self.machine.eval(&args[0]) else { return };
        let mut found = Vec::new();
        let collect = |member: &Value<'w>| {
            found.push(member.clone());
            true
        };
        let Some(size) = self.machine.select(query, &source, &args[1], collect).ok().and(source.size())
        else {
            return;
        };
        let (name, among) = (
            self.machine.world.schema.ast().symbols.text(query.name).to_ascii_lowercase(),
            self.text(args[0].span),
        );
        let (example, truth) = match found.first() {
            _ if size == 0 => return self.state(format!("{among} is empty")),
            Some(first) => {
                let members =
                    listed(found.iter().map(|member| self.describe(member, 1)), MEMBERS_SHOWN, "and");
                self.state(format!("{QUERY_OVER} {among} finds {name} = {members}"));
                (first.clone(), Logical::True)
            }
            None => {
                self.state(format!(
                    "{QUERY_OVER} {among} finds no {name} among {}",
                    self.describe(&source, 0)
                ));
                (self.machine.member(&source, 0).unwrap_or_default(), Logical::False)
            }
        };
        self.machine.set(query.variable, example);
        self.shown.push(query.variable);
        if (truth == Logical::True || size == 1) && self.machine.test(&args[1]) == Ok(truth) {
            self.why(&args[1], truth, false);
        }
    }

    /// Follows a call to the condition or the RETURN that gave its result.
    fn call(&mut self, node: &'w Node, callee: Callee, truth: Logical) {
        self.state(format!("{} is {}", self.text(node.span), self.describe(&truth.into(), 0)));
        let Some((function, base)) =
            (self.calls < MOST_CALLS).then(|| self.machine.prepare(callee, &node.args).ok()).flatten()
        else {
            return;
        };
        self.machine.watched = (self.machine.next_depth(), None);
        let finished = function.native.is_none() && self.machine.run(function, base).is_ok();
        let decisive =
            std::mem::replace(&mut self.machine.watched, (usize::MAX, None)).1.filter(|_| finished);
        let (selections, calls, facts) = (self.selections, self.calls + 1, std::mem::take(&mut self.facts));
        self.facts = self.machine.in_frame(function, base, |machine| {
            let mut inner = Explainer { facts, calls, ..Explainer::new(machine, selections) };
            if let Some((node, Ok(truth))) = decisive.map(|node| (node, inner.machine.test(node))) {
                if !matches!(node.op, Op::Call(_)) {
                    inner.state(format!(
                        "in {}, {} is {}",
                        function.name,
                        inner.text(node.span),
                        inner.describe(&truth.into(), 0)
                    ));
                }
                inner.why(node, truth, false);
            }
            inner.facts
        });
        if decisive.is_none() {
            node.args.iter().for_each(|argument| self.show(argument));
        }
    }

    fn describe(&self, value: &Value<'w>, depth: usize) -> String {
        describe(self.machine, value, depth)
    }
}

/// A value as the file would have it; an instance with its entity.
pub(super) fn describe<'w>(machine: &Machine<'w>, value: &Value<'w>, depth: usize) -> String {
    let world = machine.world;
    match value {
        Value::Logical(value, _) => format!("{value:?}").to_ascii_uppercase(),
        Value::Integer(value, _) => value.to_string(),
        Value::Real(value, _) => format!("{value:?}"),
        Value::Item(item, _) => format!(".{}.", world.schema.ast().symbols.text(*item)),
        Value::Str(..) | Value::Text(..) => {
            format!("'{}'", stepcheck_p21::quick::quote(value.as_bytes().unwrap_or_default()))
        }
        Value::Binary(bits, _) => format!("a binary of {} bits", bits.len()),
        Value::Instance(row) => {
            let (name, entity) =
                (world.exchange.at(*row as usize).name(), world.typing.entity_name(*row as usize));
            match entity.split_once('+').filter(|_| depth > 0) {
                Some((first, _)) => format!("#{name} ({first}+…)"),
                None => format!("#{name} ({entity})"),
            }
        }
        Value::Built(built) if depth > 0 => a(&built.plan.layout.name),
        Value::Built(built) => {
            let values: Vec<String> = built.slots.iter().map(|value| describe(machine, value, 1)).collect();
            format!("{}({})", built.plan.layout.name, values.join(", "))
        }
        _ => match value.size() {
            None => "unset".to_owned(),
            Some(0) => "empty".to_owned(),
            Some(_) if depth > 1 => "(…)".to_owned(),
            Some(size) => {
                let member = |place: usize| {
                    machine
                        .member(value, place)
                        .map_or("?".to_owned(), |member| describe(machine, &member, depth + 1))
                };
                let more = if size > MEMBERS_SHOWN {
                    format!(" and {} more", size - MEMBERS_SHOWN)
                } else {
                    String::new()
                };
                format!("({}{more})", (0..size.min(MEMBERS_SHOWN)).map(member).collect::<Vec<_>>().join(", "))
            }
        },
    }
}
