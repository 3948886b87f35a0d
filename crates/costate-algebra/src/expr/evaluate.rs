//! Floating-point values, for single points. Paths use compiled closures.

use rustc_hash::FxHashMap;

use super::{Expr, Node};
use crate::Symbol;

impl Expr {
    /// The value in floating point, with each symbol's from `value`. NaN where it is undefined.
    pub fn evaluate(&self, value: impl Fn(&Symbol) -> f64) -> f64 {
        evaluate(self, &value, &mut FxHashMap::default())
    }

    /// The value of an expression without symbols, if it is finite.
    pub fn to_f64(&self) -> Option<f64> {
        Some(self.evaluate(|_| f64::NAN)).filter(|value| self.is_constant() && value.is_finite())
    }
}

fn evaluate(expr: &Expr, value: &dyn Fn(&Symbol) -> f64, done: &mut FxHashMap<usize, f64>) -> f64 {
    let is_kept = !expr.is_small() && expr.is_shared();
    if is_kept && let Some(&known) = done.get(&expr.address()) {
        return known;
    }
    let mut of = |part: &Expr| evaluate(part, value, done);
    let result = match expr.node() {
        Node::Number(number) => return number.to_f64(),
        Node::Symbol(symbol) => return value(symbol),
        Node::Pi => return std::f64::consts::PI,
        Node::Undefined(_) => return f64::NAN,
        Node::Sum(terms) => terms.iter().map(of).sum(),
        Node::Product(factors) => factors.iter().map(of).product(),
        Node::Power(base, exponent) => of(base).powf(of(exponent)),
        Node::Call(function, arguments) => {
            let first = of(&arguments[0]);
            function.apply(first, arguments.get(1).map_or(0.0, of))
        }
    };
    if is_kept {
        done.insert(expr.address(), result);
    }
    result
}
