//! The names in which formulas are worked out: k₁ for a sum of rates, S⁰ for a disease-free value.
//!
//! A bracket that the user wrote, such as (1 − u₂), gets a hidden name. Algebra then treats it as
//! one positive quantity, and it comes back as written when a formula is shown.

use costate_algebra::{Definitions, Expr, Node, Symbol};
use rustc_hash::FxHashMap;

use super::System;
use super::known::Known;
use super::signs::{Grounds, Range, Signs};
use super::sums::Sums;
use crate::matrices::mapped;
use crate::readable::Names;

/// Names with their meanings, values and signs.
#[derive(Clone, Debug)]
pub(super) struct Shorthand {
    /// Every name, the user's and the hidden ones included.
    pub names: Definitions,
    pub signs: Signs,
    /// The names introduced here that readers see.
    visible: Vec<Symbol>,
    hidden: FxHashMap<Symbol, Expr>,
    /// Long factors that are shown as a name, but are worked with in full.
    aliases: FxHashMap<Expr, Expr>,
    /// The names of sums of constants, with the sums written out.
    pub(super) sums: Sums,
    by_body: FxHashMap<Expr, Symbol>,
    pub taken: Names,
    decimals: bool,
    ranks: FxHashMap<Symbol, usize>,
    numbers: FxHashMap<Symbol, f64>,
    /// A typical value that is never 0, which decides the way round that a difference is written.
    guides: FxHashMap<Symbol, f64>,
    pub(super) tidied: FxHashMap<Expr, Expr>,
    /// The letter of the names for sums that recur.
    pub(super) recurring: Option<&'static str>,
}

impl Shorthand {
    pub fn new(system: &System) -> Self {
        let mut short = Self {
            names: Definitions::new(),
            signs: system.signs.clone(),
            visible: Vec::new(),
            hidden: FxHashMap::default(),
            aliases: FxHashMap::default(),
            sums: Sums::default(),
            by_body: FxHashMap::default(),
            taken: system.names.clone(),
            decimals: system.rates.iter().any(Expr::has_decimals),
            ranks: FxHashMap::default(),
            numbers: FxHashMap::default(),
            guides: FxHashMap::default(),
            tidied: FxHashMap::default(),
            recurring: None,
        };
        for name in &system.constants {
            short.set_number(name, system.at_values(&name.into()).to_f64().unwrap_or(f64::NAN));
        }
        for (name, body) in system.definitions.iter().filter(|(_, body)| !system.moves(body)) {
            short.define(name.clone(), body.clone());
            short.register_sum(name, body);
        }
        short
    }

    /// `wanted`, or a variant of it if that name is in use.
    pub fn fresh(&mut self, wanted: &str) -> Symbol {
        let marked = ["_zero", "_star"]
            .into_iter()
            .find_map(|mark| Some((wanted.strip_suffix(mark)?, mark)));
        let (stem, mark) = marked.unwrap_or((wanted, ""));
        let variants = (2..).map(|count| format!("{stem}_{count}{mark}"));
        let free = std::iter::once(wanted.to_owned())
            .chain(variants)
            .find(|name| self.taken.is_free(name));
        self.taken.claim(&[&free.unwrap_or_default()])
    }

    pub fn set_number(&mut self, name: &Symbol, value: f64) {
        let guide =
            if value.is_finite() && value != 0.0 { value } else { self.signs.sample(name, 0) };
        self.numbers.insert(name.clone(), value);
        self.set_guide(name, guide);
    }

    pub fn set_guide(&mut self, name: &Symbol, guide: f64) {
        self.guides.insert(name.clone(), guide);
    }

    /// A positive quantity without a formula.
    pub fn unknown(&mut self, name: &Symbol, value: f64) {
        self.signs.assume(name.clone(), Range::Positive);
        self.set_number(name, value);
        self.rank(name);
    }

    fn define(&mut self, name: Symbol, body: Expr) {
        self.numbers.insert(name.clone(), self.number(&body));
        self.guides.insert(name.clone(), self.guide(&body));
        self.names.define(name, body);
    }

    /// Gives `body` a name that readers see.
    pub fn name(&mut self, name: Symbol, body: Expr) -> Expr {
        self.define(name.clone(), body);
        self.rank(&name);
        self.visible.push(name.clone());
        name.into()
    }

    /// Names a sum of constants, which later formulas are then written in.
    pub fn name_sum(&mut self, name: Symbol, body: &Expr) {
        self.define(name.clone(), body.clone());
        self.register_sum(&name, body);
        self.visible.push(name);
    }

    fn register_sum(&mut self, name: &Symbol, body: &Expr) {
        let open = self.opened(body);
        self.by_body.entry(body.clone()).or_insert_with(|| name.clone());
        self.sums.add(name.clone(), open);
    }

    /// The name of a sum, if it has one.
    pub fn name_of(&self, body: &Expr) -> Option<&Symbol> {
        self.by_body.get(body)
    }

    /// Shows `factor` as `name` from now on.
    pub fn alias(&mut self, name: Symbol, factor: &Expr) {
        self.name(name.clone(), factor.clone());
        self.respell(factor.clone(), name.into());
    }

    /// Shows `part` as `shown` from now on.
    pub fn respell(&mut self, part: Expr, shown: Expr) {
        self.aliases.insert(part, shown);
    }

    /// A hidden name for `body` that is shown as `shown`.
    pub fn disguise(&mut self, body: &Expr, shown: Expr) -> Symbol {
        let name = Symbol::new(&format!("#{}", self.hidden.len()));
        self.hidden.insert(name.clone(), shown);
        self.define(name.clone(), body.clone());
        name
    }

    /// The sums of constants that are shown as names.
    pub fn aliased(&self) -> Vec<Expr> {
        let bodies = (!self.aliases.is_empty()).then(|| self.bodies()).into_iter().flatten();
        bodies.map(|(_, body)| body).filter(|body| self.is_aliased(body)).cloned().collect()
    }

    pub fn is_aliased(&self, factor: &Expr) -> bool {
        self.aliases.contains_key(factor)
    }

    /// One symbol that stands for `body` until it is shown.
    pub fn conceal(&mut self, body: &Expr) -> Expr {
        if let Some(name) = self.by_body.get(body) {
            return name.into();
        }
        let name = self.disguise(body, self.show(body));
        self.by_body.insert(body.clone(), name.clone());
        name.into()
    }

    /// A name for a constant sum that cannot be negative, and otherwise the sum itself.
    pub fn bracket(&mut self, sum: &Expr) -> Expr {
        if !self.by_body.contains_key(sum) {
            if !sum.is_sum() || !self.sign(sum).is_not_negative() {
                return sum.clone();
            }
            if let Some(name) = self.conceal(sum).as_symbol() {
                self.register_sum(name, sum);
            }
        }
        self.conceal(sum)
    }

    /// `expr` with its constant brackets named.
    pub fn hide(&mut self, system: &System, expr: &Expr) -> Expr {
        expr.replace(&mut |part| match part.node() {
            Node::Sum(_) if !system.moves(part) && !part.is_constant() => Some(self.bracket(part)),
            Node::Call(..) if !system.moves(part) => Some(part.clone()),
            _ => None,
        })
    }

    /// `expr` as readers see it.
    pub fn show(&self, expr: &Expr) -> Expr {
        expr.replace(&mut |part| match part.as_symbol() {
            Some(symbol) => self.hidden.get(symbol).cloned(),
            None => self.aliases.get(part).cloned().or_else(|| self.in_decimals(part)),
        })
    }

    /// A number as a decimal if the equations have decimals, but never an exponent.
    fn in_decimals(&self, part: &Expr) -> Option<Expr> {
        match part.node() {
            Node::Number(number) if self.decimals => Some(Expr::decimal(number.value().clone())),
            Node::Power(base, exponent) if self.decimals && exponent.is_constant() => {
                Some(self.show(base).pow(exponent.clone()))
            }
            _ => None,
        }
    }

    pub fn show_matrix(&self, rows: &[Vec<Expr>]) -> Vec<Vec<Expr>> {
        mapped(rows, |entry| self.show(entry))
    }

    /// The visible names from the `first` on, each after those that it uses.
    pub fn abbreviations(&self, first: usize) -> Vec<(Symbol, Expr)> {
        let shown = |name: &Symbol| {
            let body = self.names.get(name)?;
            let own = self.aliases.get(body).and_then(Expr::as_symbol) == Some(name);
            Some((
                name.clone(),
                if own { body.map_children(|part| self.show(part)) } else { self.show(body) },
            ))
        };
        self.visible[first..].iter().filter_map(shown).collect()
    }

    /// The visible names with their bodies in shorthand.
    pub fn bodies(&self) -> impl Iterator<Item = (&Symbol, &Expr)> {
        self.visible.iter().filter_map(|name| Some((name, self.names.get(name)?)))
    }

    pub fn visible_count(&self) -> usize {
        self.visible.len()
    }

    /// `expr` with the names of sums written out.
    pub fn opened(&self, expr: &Expr) -> Expr {
        expr.substitute(|symbol| self.sums.get(symbol).cloned())
    }

    /// `expr` with every name written out, but for those of sums and brackets, and those that have
    /// a range of their own.
    pub fn in_sums(&self, expr: &Expr) -> Expr {
        expr.substitute(|symbol| {
            let stays = || self.signs.range(symbol).is_some() || self.sums.get(symbol).is_some();
            let body = self.names.get(symbol).filter(|_| !stays())?;
            Some(self.in_sums(body))
        })
    }

    /// `expr` with each name replaced by its body, once.
    pub fn one_level(&self, expr: &Expr) -> Expr {
        expr.substitute(|symbol| self.names.get(symbol).cloned())
    }

    /// Puts `name` after those already ranked, in products and sums.
    pub fn rank(&mut self, name: &Symbol) {
        let next = self.ranks.len();
        self.ranks.entry(name.clone()).or_insert(next);
    }

    pub fn rank_of(&self, name: &Symbol) -> usize {
        self.ranks.get(name).copied().unwrap_or(usize::MAX)
    }

    /// The symbols of `exprs` in the order in which they are written.
    pub fn order<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Symbol> {
        let mut symbols: Vec<Symbol> = exprs.into_iter().flat_map(Expr::symbols).collect();
        symbols.sort_by(|a, b| self.rank_of(a).cmp(&self.rank_of(b)).then_with(|| a.cmp(b)));
        symbols.dedup();
        symbols
    }

    /// The value at the model's values; NaN where one is missing.
    pub fn number(&self, expr: &Expr) -> f64 {
        expr.evaluate(|symbol| self.numbers.get(symbol).copied().unwrap_or(f64::NAN))
    }

    pub fn value(&self, expr: &Expr) -> Option<f64> {
        Some(self.number(expr)).filter(|value| value.is_finite())
    }

    pub fn guide(&self, expr: &Expr) -> f64 {
        expr.evaluate(|symbol| self.guide_of(symbol))
    }

    fn guide_of(&self, symbol: &Symbol) -> f64 {
        self.guides.get(symbol).copied().unwrap_or_else(|| self.signs.sample(symbol, 0))
    }

    /// The value at the model's values, with typical ones for those that are missing.
    pub fn likely(&self, expr: &Expr) -> f64 {
        let known =
            |symbol: &Symbol| self.numbers.get(symbol).copied().filter(|value| !value.is_nan());
        expr.evaluate(|symbol| known(symbol).unwrap_or_else(|| self.guide_of(symbol)))
    }

    /// Whether `expr` is clearly positive at one of a few admissible points. That is far quicker
    /// than failing to prove that it never is.
    pub fn is_ever_positive(&self, expr: &Expr) -> bool {
        let open = self.names.expand(expr);
        (0..4).any(|draw| {
            let value = |term: &Expr| term.evaluate(|symbol| self.signs.sample(symbol, draw));
            let values = open.terms().iter().map(value);
            let (sum, size) =
                values.fold((0.0, 0.0), |(sum, size), x: f64| (sum + x, size + x.abs()));
            sum > 1e-6 * (size + 1.0)
        })
    }

    pub fn prove(&mut self, expr: &Expr) -> (Known, Grounds) {
        self.signs.prove(expr, &self.names)
    }

    pub fn sign(&mut self, expr: &Expr) -> Known {
        self.prove(expr).0
    }
}
