//! Seeded points at which formulas are compared.

use std::hash::BuildHasher;
use std::rc::Rc;

use costate_algebra::{Ball, Expr, Rational, Symbol};
use costate_model::Model;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// The precision of every comparison.
pub(crate) const BITS: u32 = 256;
/// From this seed on, the sizes of states and costates vary widely, so that every branch of a
/// `min` or `max` is met.
const WIDE: u64 = 12;

/// Knows which names are not constants. Those stay below 1/2, so that `1 − p − q` is positive.
pub(crate) struct Sampler {
    states: FxHashSet<Symbol>,
    costates: FxHashSet<Symbol>,
}

/// A value for every name.
#[derive(Clone)]
pub(crate) struct Sample {
    sampler: Rc<Sampler>,
    seed: u64,
    fixed: Rc<FxHashMap<Symbol, Ball>>,
}

impl Sampler {
    pub fn new(model: &Model, costates: &[Symbol]) -> Self {
        let states = model.state_symbols().into_iter().chain([model.time.symbol.clone()]).collect();
        Self { states, costates: costates.iter().cloned().collect() }
    }

    /// The point with this seed. That of 0 has short values, for showing.
    pub fn sample(self: &Rc<Self>, seed: u64) -> Sample {
        Sample { sampler: self.clone(), seed, fixed: Rc::default() }
    }
}

impl Sample {
    /// The seeded value of a name, as a numerator and a denominator.
    fn ratio(&self, symbol: &Symbol) -> (i64, i64) {
        let mut rng = fastrand::Rng::with_seed(FxBuildHasher.hash_one((symbol.name(), self.seed)));
        let is_costate = self.sampler.costates.contains(symbol);
        let unit = if self.seed == 0 { 1 } else { 100 };
        if !is_costate && !self.sampler.states.contains(symbol) {
            return (rng.i64(5 * unit..45 * unit), 100 * unit);
        }
        let size = rng.i64(5 * unit..30 * unit) * if is_costate && rng.bool() { -1 } else { 1 };
        let scale = if self.seed < WIDE { 2 } else { rng.u32(0..5) };
        (size * 10_i64.pow(scale), 1000 * unit)
    }

    pub fn rational(&self, symbol: &Symbol) -> Rational {
        self.ratio(symbol).into()
    }

    pub fn ball(&self, symbol: &Symbol) -> Ball {
        self.fixed.get(symbol).cloned().unwrap_or_else(|| Ball::new(&self.rational(symbol), BITS))
    }

    pub fn number(&self, symbol: &Symbol) -> f64 {
        let seeded = |(above, below): (i64, i64)| above as f64 / below as f64;
        self.fixed.get(symbol).map_or_else(|| seeded(self.ratio(symbol)), Ball::to_f64)
    }

    pub fn enclose(&self, expr: &Expr) -> Ball {
        expr.enclose(BITS, |symbol| self.ball(symbol))
    }

    pub fn evaluate(&self, expr: &Expr) -> f64 {
        expr.evaluate(|symbol| self.number(symbol))
    }

    /// The same point with some values replaced.
    pub fn with(&self, mut values: FxHashMap<Symbol, Ball>) -> Self {
        for (symbol, value) in self.fixed.iter() {
            values.entry(symbol.clone()).or_insert_with(|| value.clone());
        }
        Self { fixed: Rc::new(values), ..self.clone() }
    }
}
