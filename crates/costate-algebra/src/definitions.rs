//! Named expressions, and derivatives that go through them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Expr, Gradients, Symbol};

/// Named expressions such as N = S + I + R, each of which uses only names defined before it.
#[derive(Clone, Debug, Default)]
pub struct Definitions {
    entries: Vec<Arc<Entry>>,
    places: FxHashMap<Symbol, usize>,
}

#[derive(Debug)]
pub(crate) struct Entry {
    name: Symbol,
    pub(crate) body: Expr,
    expanded: Expr,
    /// The undefined symbols that the body rests on.
    leaves: FxHashSet<Symbol>,
}

impl Definitions {
    /// No definitions.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a definition after those that its body uses.
    pub fn define(&mut self, name: Symbol, body: Expr) {
        let expanded = self.expand(&body);
        let leaves = self.leaves(&body).collect();
        self.places.insert(name.clone(), self.entries.len());
        self.entries.push(Arc::new(Entry { name, body, expanded, leaves }));
    }

    /// Whether there is no definition.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The names and bodies, each after those that it uses.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&Symbol, &Expr)> {
        self.entries.iter().map(|entry| (&entry.name, &entry.body))
    }

    /// The body of `name`, as written.
    pub fn get(&self, name: &Symbol) -> Option<&Expr> {
        self.entry(name).map(|entry| &entry.body)
    }

    /// `expr` with every defined name replaced by its body, all the way down.
    pub fn expand(&self, expr: &Expr) -> Expr {
        if self.is_empty() {
            return expr.clone();
        }
        expr.substitute(|symbol| self.entry(symbol).map(|entry| entry.expanded.clone()))
    }

    /// Whether `expr` holds `variable`, directly or through a definition.
    pub fn depends_on(&self, expr: &Expr, variable: &Symbol) -> bool {
        expr.has_symbol(&|symbol| symbol == variable || self.rests_on(symbol, variable))
    }

    /// The undefined symbols that `expr` rests on, in no fixed order and perhaps repeated.
    pub fn leaves(&self, expr: &Expr) -> impl Iterator<Item = Symbol> {
        expr.symbols().into_iter().flat_map(|symbol| match self.entry(&symbol) {
            Some(entry) => entry.leaves.iter().cloned().collect(),
            None => vec![symbol],
        })
    }

    /// The partial derivative through the definitions, which keeps their names where it can.
    pub fn derivative(&self, expr: &Expr, variable: &Symbol) -> Expr {
        let found = Gradients::new(self, std::slice::from_ref(variable)).of(expr).pop();
        let flat = || if expr.is_undefined() { expr.clone() } else { Expr::zero() };
        found.map_or_else(flat, |(_, rate)| rate)
    }

    /// The derivative by `variable` of itself and of each definition that holds it, for
    /// [`Expr::derivative_along`]. Use it to differentiate many expressions by one variable.
    pub fn rates(&self, variable: &Symbol) -> FxHashMap<Symbol, Expr> {
        let mut rates = FxHashMap::from_iter([(variable.clone(), Expr::one())]);
        for entry in self.entries.iter().filter(|entry| entry.leaves.contains(variable)) {
            let rate = entry.body.derivative_along(&rates);
            rates.insert(entry.name.clone(), entry.recogniser()(&rate));
        }
        rates
    }

    /// The matrix of partial derivatives, with a row for each function.
    pub fn jacobian(&self, functions: &[Expr], variables: &[Symbol]) -> Vec<Vec<Expr>> {
        let mut gradients = Gradients::new(self, variables);
        let row = |function: &Expr| {
            let mut row = vec![Expr::zero(); variables.len()];
            gradients.of(function).into_iter().for_each(|(column, rate)| row[column] = rate);
            row
        };
        functions.iter().map(row).collect()
    }

    pub(crate) fn entry(&self, name: &Symbol) -> Option<&Entry> {
        self.places.get(name).map(|&place| &*self.entries[place])
    }

    fn rests_on(&self, name: &Symbol, variable: &Symbol) -> bool {
        self.entry(name).is_some_and(|entry| entry.leaves.contains(variable))
    }
}

impl Entry {
    /// Puts the name back into terms of the body's derivative, so that force = β I/N gives
    /// −force/N rather than −β I/N². It never divides by a factor that the body does not divide by.
    pub(crate) fn recogniser(&self) -> impl Fn(&Expr) -> Expr {
        let below: Vec<Expr> = bases(&self.body.fraction().denominator);
        let allowed = move |base: &Expr| base.is_constant() || below.contains(base);
        let powers = self.body.factors().iter().map(Expr::base_and_exponent);
        let above = powers.filter(|(base, power)| power.as_integer() > Some(0) && !allowed(base));
        let needed: Vec<Expr> = above.map(|(base, _)| base).collect();
        let named = move |term: &Expr| {
            let own = bases(term.factors());
            let rest = needed.iter().all(|base| own.contains(base)).then(|| term / &self.body)?;
            let safe =
                !rest.is_undefined() && bases(&rest.fraction().denominator).iter().all(&allowed);
            Some(rest * Expr::from(&self.name)).filter(|named| safe && named.size() < term.size())
        };
        move |rate| match self.body.depth() {
            1 => rate.clone(),
            _ => Expr::sum(rate.terms().iter().map(|t| named(t).unwrap_or_else(|| t.clone()))),
        }
    }
}

fn bases(factors: &[Expr]) -> Vec<Expr> {
    factors.iter().map(|factor| factor.base_and_exponent().0).collect()
}
