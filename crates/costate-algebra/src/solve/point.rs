//! Exact points.

use rug::Rational;
use rustc_hash::FxHashMap;

use crate::enclose::exact;
use crate::{Algebraic, Ball, Exact, Expr, Matrix, Sign, Symbol};

/// Exact values of some symbols, all in one real number field.
#[derive(Clone, Debug)]
pub struct Point {
    places: FxHashMap<Symbol, usize>,
    coordinates: Vec<Algebraic>,
}

impl Point {
    /// The point with these coordinates, which are rational or built on one root.
    pub fn new(unknowns: &[Symbol], coordinates: Vec<Algebraic>) -> Self {
        assert_eq!(unknowns.len(), coordinates.len(), "a coordinate for each unknown");
        Self { places: unknowns.iter().cloned().zip(0..).collect(), coordinates }
    }

    /// The coordinates, in the order of the unknowns.
    pub fn coordinates(&self) -> &[Algebraic] {
        &self.coordinates
    }

    /// The coordinates in floating point.
    pub fn to_f64(&self) -> Vec<f64> {
        self.coordinates.iter().map(Algebraic::to_f64).collect()
    }

    /// The coordinate of one unknown.
    pub fn get(&self, symbol: &Symbol) -> Option<&Algebraic> {
        self.places.get(symbol).map(|&place| &self.coordinates[place])
    }

    /// The exact value of an expression in the unknowns; see [`Expr::exact_value`].
    pub fn value(&self, expr: &Expr) -> Exact<Algebraic> {
        expr.exact_value(|symbol| self.get(symbol).cloned())
    }

    /// A ball around the value of any expression in the unknowns.
    pub fn enclose(&self, expr: &Expr, bits: u32) -> Ball {
        expr.enclose(bits, |symbol| {
            self.get(symbol).map_or_else(Ball::undefined, |value| value.enclose(bits))
        })
    }

    /// The certain sign of an expression. It need be rational only if it is zero or very near it.
    pub fn sign(&self, expr: &Expr) -> Exact<Sign> {
        self.enclose(expr, 256).sign().map_or_else(|| Ok(self.value(expr)?.sign()), Ok)
    }

    /// The exact values of a matrix of expressions.
    pub fn matrix(&self, rows: &[Vec<Expr>]) -> Exact<Matrix<Algebraic>> {
        let mut done = FxHashMap::default();
        let value = |symbol: &Symbol| self.get(symbol).cloned();
        Matrix::convert(Rational::new().into(), rows, |entry| exact(entry, &value, &mut done))
    }
}
