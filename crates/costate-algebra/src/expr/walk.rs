//! Searching and rewriting. Every walk visits a shared part once.

use rustc_hash::FxHashMap;

use super::fingerprint::{self, Places};
use super::{Expr, Function, Node};
use crate::Symbol;

impl Expr {
    /// Whether no symbol appears.
    pub fn is_constant(&self) -> bool {
        self.0.symbol_bits == 0
    }

    /// Whether `symbol` appears as written. Definitions are not looked into.
    pub fn contains(&self, symbol: &Symbol) -> bool {
        if self.is_small() {
            return self.as_symbol() == Some(symbol)
                || self.node().children().any(|child| child.contains(symbol));
        }
        let bit = fingerprint::symbol_bit(symbol);
        let mut found = false;
        self.visit(&mut |part| {
            found |= part.as_symbol() == Some(symbol);
            !found && part.0.symbol_bits & bit != 0
        });
        found
    }

    /// Whether a symbol appears that `test` accepts.
    pub fn has_symbol(&self, test: &impl Fn(&Symbol) -> bool) -> bool {
        if self.is_small() {
            return self.as_symbol().is_some_and(test)
                || self.node().children().any(|child| child.has_symbol(test));
        }
        fn go(part: &Expr, test: &impl Fn(&Symbol) -> bool, seen: &mut Places) -> bool {
            match part.is_small() {
                true => part.has_symbol(test),
                false => {
                    seen.find_or_add(part.0.fingerprint).is_none()
                        && part.node().children().any(|child| go(child, test, seen))
                }
            }
        }
        go(self, test, &mut Places::default())
    }

    /// Whether a number appears that prints as a decimal.
    pub fn has_decimals(&self) -> bool {
        let mut found = false;
        self.visit(&mut |part| {
            found |= matches!(part.node(), Node::Number(number) if number.is_decimal());
            !found
        });
        found
    }

    /// The symbols that appear, each once, in the order of writing.
    pub fn symbols(&self) -> Vec<Symbol> {
        let mut symbols = Vec::new();
        self.visit(&mut |part| {
            symbols.extend(part.as_symbol().cloned());
            !part.is_constant()
        });
        symbols
    }

    /// Shows each distinct part to `enter`, outermost first, going inside where it returns true.
    pub fn visit(&self, enter: &mut dyn FnMut(&Self) -> bool) {
        fn go(part: &Expr, enter: &mut dyn FnMut(&Expr) -> bool, seen: &mut Places) {
            if seen.find_or_add(part.0.fingerprint).is_none() && enter(part) {
                part.node().children().for_each(|child| go(child, enter, seen));
            }
        }
        go(self, enter, &mut Places::default());
    }

    /// The same kind of node over changed children.
    pub fn map_children(&self, mut change: impl FnMut(&Self) -> Self) -> Self {
        let mut rest = self.node().children();
        let first_changed = rest.by_ref().enumerate().find_map(|(place, old)| {
            Some((place, change(old))).filter(|(_, new)| new.address() != old.address())
        });
        let Some((place, new)) = first_changed else { return self.clone() };
        let kept = self.node().children().take(place).cloned();
        let children: Vec<Self> = kept.chain([new]).chain(rest.map(change)).collect();
        match self.node() {
            Node::Sum(_) => Self::sum(children),
            Node::Power(..) => children[0].pow(children[1].clone()),
            Node::Call(Function::Min, _) => children[0].min(&children[1]),
            Node::Call(Function::Max, _) => children[0].max(&children[1]),
            Node::Call(function, _) => children[0].apply(*function),
            _ => Self::product(children),
        }
    }

    /// Replaces the outermost parts for which `rule` has an answer. Answers are not looked into.
    pub fn replace(&self, rule: &mut dyn FnMut(&Self) -> Option<Self>) -> Self {
        self.rewrite(rule, &mut |part| part, &mut FxHashMap::default())
    }

    /// Applies `rule` to every part, innermost first.
    pub fn transform(&self, rule: &mut dyn FnMut(Self) -> Self) -> Self {
        self.rewrite(&mut |_| None, rule, &mut FxHashMap::default())
    }

    /// Replaces, all at once, the symbols for which `value` has an answer.
    pub fn substitute(&self, mut value: impl FnMut(&Symbol) -> Option<Self>) -> Self {
        self.replace(&mut |part| match part.node() {
            Node::Symbol(symbol) => value(symbol),
            _ => part.is_constant().then(|| part.clone()),
        })
    }

    /// Replaces one symbol.
    pub fn with(&self, symbol: &Symbol, value: &Self) -> Self {
        self.substitute(|other| (other == symbol).then(|| value.clone()))
    }

    fn rewrite(
        &self,
        before: &mut dyn FnMut(&Self) -> Option<Self>,
        after: &mut dyn FnMut(Self) -> Self,
        done: &mut FxHashMap<usize, Self>,
    ) -> Self {
        let is_shared = self.is_shared();
        if is_shared && let Some(known) = done.get(&self.address()) {
            return known.clone();
        }
        let result = before(self).unwrap_or_else(|| {
            let rebuilt = self.map_children(|child| child.rewrite(before, after, done));
            after(rebuilt)
        });
        if is_shared {
            done.insert(self.address(), result.clone());
        }
        result
    }
}
