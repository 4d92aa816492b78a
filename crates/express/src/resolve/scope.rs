//! The names that each module sees (clause 11).

use std::collections::VecDeque;

use foldhash::{HashMap, HashMapExt};

use super::Resolver;
use crate::ast::{AlgorithmKind, Name, Symbol};
use crate::deferred::Tree;
use crate::dictionary::{AlgorithmId, ConstantId, Declared, EntityId, Item, ModuleId, TypeId};
use crate::error::Fallible;

pub(crate) type Scope = HashMap<Symbol, Entry>;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Entry {
    pub item: Item,
    /// Declared or `USE`d here. What a module only `REFERENCE`s goes no further.
    pub passes_on: bool,
}

impl Entry {
    /// Of what the module declares itself.
    pub fn new(item: Item) -> Entry {
        Entry { item, passes_on: true }
    }
}

/// A module that takes a name from another.
#[derive(Clone, Copy)]
struct Taker {
    module: usize,
    is_use: bool,
    alias: Option<Symbol>,
}

impl Resolver<'_> {
    /// Numbers every declaration and enters it in its own module's scope.
    pub(super) fn declare_names(&mut self) -> Fallible<()> {
        for (index, declaration) in self.modules.iter().enumerate() {
            let module = ModuleId::from_index(index);
            let declared = &declaration.declarations;
            let mut items: Vec<(Name, Item)> = Vec::new();
            for entity in &declared.entities {
                items.push((entity.name, Item::Entity(EntityId::from_index(self.entities.len()))));
                self.entities.push((module, entity));
            }
            for ty in &declared.types {
                items.push((ty.name, Item::Type(TypeId::from_index(self.types.len()))));
                self.types.push((module, ty));
            }
            let (constants, algorithms) = (&mut self.schema.constants, &mut self.schema.algorithms);
            for constant in &declared.constants {
                items.push((constant.name, Item::Constant(ConstantId::from_index(constants.len()))));
                constants.push(Declared { module, declaration: Tree::of(constant) });
            }
            for algorithm in declared.algorithms.iter().filter(|a| a.kind != AlgorithmKind::Rule) {
                let id = AlgorithmId::from_index(algorithms.len());
                items.push((algorithm.name, Item::Algorithm(id)));
                algorithms.push(Declared { module, declaration: Tree::of(algorithm) });
            }

            let mut scope = Scope::with_capacity(items.len());
            for (name, item) in items {
                if scope.insert(name.symbol, Entry::new(item)).is_some() {
                    return Err(self.schema.faulty(name, "is declared twice"));
                }
            }
            self.schema.scopes.push(scope);
        }
        Ok(())
    }

    /// Hands each name along the interfaces until nothing changes, which copes with cycles. A
    /// module's own name, and otherwise the nearest, hides others of the same spelling.
    pub(super) fn interface_names(&mut self) -> Fallible<()> {
        let places: HashMap<Symbol, usize> =
            self.modules.iter().enumerate().map(|(at, module)| (module.name.symbol, at)).collect();
        let mut take_all = vec![Vec::new(); self.modules.len()];
        let mut take_one: HashMap<(usize, Symbol), Vec<Taker>> = HashMap::new();
        for (module, declaration) in self.modules.iter().enumerate() {
            for interface in &declaration.interfaces {
                let giver = places[&interface.schema.symbol];
                let taker = Taker { module, is_use: interface.is_use, alias: None };
                if interface.items.is_empty() {
                    take_all[giver].push(taker);
                }
                for (name, alias) in &interface.items {
                    let taker = Taker { alias: alias.map(|alias| alias.symbol), ..taker };
                    take_one.entry((giver, name.symbol)).or_default().push(taker);
                }
            }
        }
        if take_one.is_empty() && take_all.iter().all(Vec::is_empty) {
            return Ok(());
        }

        let mut offers: Vec<(usize, Symbol, Item)> = Vec::new();
        for (giver, scope) in self.schema.scopes.iter().enumerate() {
            offers.extend(scope.iter().map(|(&name, entry)| (giver, name, entry.item)));
        }
        // A hash table's order must not decide which of two names wins.
        offers.sort_unstable_by_key(|&(giver, name, _)| (giver, name));
        let mut offers = VecDeque::from(offers);
        while let Some((giver, name, item)) = offers.pop_front() {
            let by_name = take_one.get(&(giver, name)).map_or(&[][..], Vec::as_slice);
            // An entry in a scope costs far more memory than any other step.
            const STEPS_PER_NAME: usize = 2;
            let takers = by_name.len() + take_all[giver].len();
            self.spend(takers * STEPS_PER_NAME, self.modules[giver].name)?;
            let is_data_type = matches!(item, Item::Entity(_) | Item::Type(_));
            let takes_all = take_all[giver].iter().filter(|taker| is_data_type || !taker.is_use);
            for taker in by_name.iter().chain(takes_all) {
                let name = taker.alias.unwrap_or(name);
                let scope = &mut self.schema.scopes[taker.module];
                let entry = scope.entry(name).or_insert(Entry { item, passes_on: false });
                if taker.is_use && entry.item == item && !entry.passes_on {
                    entry.passes_on = true;
                    offers.push_back((taker.module, name, item));
                }
            }
        }
        self.check_interface_lists(&places)
    }

    fn check_interface_lists(&self, places: &HashMap<Symbol, usize>) -> Fallible<()> {
        for interface in self.modules.iter().flat_map(|module| &module.interfaces) {
            let scope = &self.schema.scopes[places[&interface.schema.symbol]];
            for &(name, _) in &interface.items {
                if !scope.get(&name.symbol).is_some_and(|entry| entry.passes_on) {
                    let giver = self.ast.text(interface.schema.span);
                    let predicate = format!("is neither declared in nor used by `{giver}`");
                    return Err(self.schema.faulty(name, &predicate));
                }
            }
        }
        Ok(())
    }
}
