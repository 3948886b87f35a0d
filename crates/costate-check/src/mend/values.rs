//! Values at three points, by which the search for a mend recognises a term.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};

use costate_algebra::{Expr, Symbol};
use rustc_hash::FxHashMap;

use crate::facts::Facts;
use crate::formula::Formula;
use crate::sample::Sample;
use crate::view::View;

/// The relative difference below which two values are taken for the same. A mend that is found is
/// confirmed at high precision afterwards.
pub(super) const TOLERANCE: f64 = 1e-7;

#[derive(Clone, Copy, Debug)]
pub(super) struct Values(pub [f64; 3]);

impl Values {
    pub const ZERO: Self = Self::all(0.0);
    pub const ONE: Self = Self::all(1.0);

    pub const fn all(value: f64) -> Self {
        Self([value; 3])
    }

    pub fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Self(self.0.map(f))
    }

    pub fn zip(self, other: Self, f: impl Fn(f64, f64) -> f64) -> Self {
        Self([f(self.0[0], other.0[0]), f(self.0[1], other.0[1]), f(self.0[2], other.0[2])])
    }

    pub fn is_finite(&self) -> bool {
        self.0.iter().all(|value| value.is_finite())
    }

    pub fn is_near(self, other: Self) -> bool {
        other.is_finite()
            && (0..3)
                .all(|at| (self.0[at] - other.0[at]).abs() <= TOLERANCE * other.0[at].abs() + 1e-13)
    }
}

macro_rules! pointwise {
    ($($name:ident $method:ident $sign:tt),*) => {$(
        impl $name for Values {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                Self([self.0[0] $sign other.0[0], self.0[1] $sign other.0[1], self.0[2] $sign other.0[2]])
            }
        }
    )*};
}

pointwise!(Add add +, Sub sub -, Mul mul *, Div div /);

impl Neg for Values {
    type Output = Self;
    fn neg(self) -> Self {
        Self::ZERO - self
    }
}

/// The three points, seen through a view.
pub(super) struct Scene<'s> {
    pub facts: &'s Facts<'s>,
    pub view: View,
    samples: [Sample; 3],
    known: RefCell<FxHashMap<Symbol, Values>>,
}

impl<'s> Scene<'s> {
    /// `None` unless the view has three points at which `truth` has a value.
    pub fn new(facts: &'s Facts<'s>, view: View, truth: &Expr) -> Option<Self> {
        let seen = view.apply(&facts.expand(truth));
        let generic = view.samples().skip(usize::from(view.points.is_none()));
        let samples: Vec<Sample> =
            generic.filter(|sample| sample.evaluate(&seen).is_finite()).take(3).collect();
        Some(Self { facts, samples: samples.try_into().ok()?, view, known: RefCell::default() })
    }

    pub fn of(&self, expr: &Expr) -> Values {
        let of_symbol = |symbol: &Symbol| {
            let fresh = || self.afresh(&self.facts.expand(&symbol.into()));
            *self.known.borrow_mut().entry(symbol.clone()).or_insert_with(fresh)
        };
        Values([0, 1, 2].map(|at| expr.evaluate(|symbol| of_symbol(symbol).0[at])))
    }

    pub fn of_name(&self, name: &Symbol, formula: &Formula) -> Values {
        if let Some(known) = self.known.borrow().get(name) {
            return *known;
        }
        let values = self.afresh(&self.facts.expand(&formula.meaning(name)));
        self.known.borrow_mut().insert(name.clone(), values);
        values
    }

    fn afresh(&self, expr: &Expr) -> Values {
        let seen = self.view.apply(expr);
        Values(self.samples.each_ref().map(|sample| sample.evaluate(&seen)))
    }

    /// The names on which the difference of two formulas depends, each with no definition in it.
    pub fn support(&self, claim: &Expr, truth: &Expr) -> Vec<Symbol> {
        let (claim, truth) = (self.view.apply(claim), self.view.apply(&self.facts.expand(truth)));
        let (difference, sample) = (&claim - &truth, &self.samples[0]);
        let (usual, scale) = (
            sample.evaluate(&difference),
            sample.evaluate(&truth).abs() + sample.evaluate(&claim).abs(),
        );
        let matters = |name: &Symbol| {
            let moved = difference
                .evaluate(|symbol| sample.number(symbol) * if symbol == name { 0.83 } else { 1.0 });
            self.view.points.is_some() || !((moved - usual).abs()).le(&(1e-11 * scale))
        };
        difference.symbols().into_iter().filter(matters).collect()
    }
}
