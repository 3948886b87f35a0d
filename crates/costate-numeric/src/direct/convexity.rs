//! Mangasarian's sufficient condition: with a fixed final time, a solution of Pontryagin's
//! conditions is a global optimum if H, the cost at the end and the constraints are convex.

use costate_algebra::{Definitions, Expr, Function, Node, Rational, Symbol};
use costate_model::{Model, Sense};
use rustc_hash::FxHashMap;

use super::functions::{Functions, is_given, varying_factor};
use crate::Inputs;

/// The most variables of a quadratic form that is tested as a whole.
const MAX_QUADRATIC: usize = 40;

/// Whether convexity proves that a solution with these costates is a global optimum.
pub(crate) fn is_global(model: &Model, inputs: &Inputs, costates: &[Vec<f64>]) -> bool {
    let Some(objective) = model.objective.as_ref().filter(|_| !has_product_of_variables(model))
    else {
        return false;
    };
    let sign = if objective.sense == Sense::Maximize { -1.0 } else { 1.0 };
    let convexity = Convexity::of(model, inputs, &Functions::new(model, objective, inputs));
    convexity.is_some_and(|shape| shape.holds_with(costates, sign))
}

/// A quick way to rule out most models: an equation has a term such as β S I.
fn has_product_of_variables(model: &Model) -> bool {
    let variables = [model.state_symbols(), model.control_symbols()].concat();
    let varies =
        |factor: &&Expr| model.definitions.leaves(factor).any(|leaf| variables.contains(&leaf));
    let mut terms = model.states.iter().flat_map(|state| state.rate.terms());
    terms.any(|term| term.factors().iter().filter(varies).count() > 1)
}

/// What is proved of an expression. An affine one is both convex and concave.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Shape {
    convex: bool,
    concave: bool,
}

impl Shape {
    const AFFINE: Self = Self { convex: true, concave: true };
    const UNKNOWN: Self = Self { convex: false, concave: false };

    fn convex_if(convex: bool) -> Self {
        Self { convex, concave: false }
    }

    fn flipped(self) -> Self {
        Self { convex: self.concave, concave: self.convex }
    }
}

/// What a problem's shape proves, and what it still asks of the costates.
pub(super) struct Convexity {
    /// The shape of each rate.
    rates: Vec<Shape>,
}

impl Convexity {
    /// `None` unless everything but the equations is proved convex.
    pub fn of(model: &Model, inputs: &Inputs, functions: &Functions) -> Option<Self> {
        if inputs.end_range.is_some_and(|(earliest, latest)| earliest < latest) {
            return None;
        }
        let bounded = model.controls.iter().zip(&inputs.lower).filter(|(_, lower)| **lower >= 0.0);
        let positive = bounded.map(|(control, _)| &control.symbol).collect();
        let mut rules = Rules { time: &model.time.symbol, positive, known: FxHashMap::default() };
        let mut costs =
            [&functions.running, &functions.terminal].into_iter().chain(&functions.constraints);
        if !costs.all(|cost| rules.shape(cost).convex || rules.is_convex_quadratic(cost)) {
            return None;
        }
        let rates = functions
            .rates
            .iter()
            .map(|rate| Some(rules.shape(rate)).filter(|shape| *shape != Shape::UNKNOWN));
        Some(Self { rates: rates.collect::<Option<_>>()? })
    }

    /// Whether the problem is convex whatever the costates.
    pub fn is_unconditional(&self) -> bool {
        self.rates.iter().all(|shape| *shape == Shape::AFFINE)
    }

    /// Whether each λ f is convex, where `sign` times these costates are those of a minimisation.
    fn holds_with(&self, costates: &[Vec<f64>], sign: f64) -> bool {
        self.rates.iter().zip(costates).all(|(shape, series)| {
            let noise = 1e-8 * series.iter().fold(0.0f64, |size, value| size.max(value.abs()));
            let fits = |value: &f64| if sign * value > 0.0 { shape.convex } else { shape.concave };
            series.iter().all(|value| value.abs() <= noise || fits(value))
        })
    }
}

/// The rules of composition for convex functions of everything but time.
struct Rules<'m> {
    time: &'m Symbol,
    /// The variables that are never negative.
    positive: Vec<&'m Symbol>,
    known: FxHashMap<Expr, Shape>,
}

impl Rules<'_> {
    fn shape(&mut self, expr: &Expr) -> Shape {
        if let Some(&shape) = self.known.get(expr) {
            return shape;
        }
        let shape = match expr.node() {
            Node::Symbol(_) => Shape::AFFINE,
            _ if is_given(expr, self.time) => Shape::AFFINE,
            Node::Sum(terms) => self.of_all(terms),
            Node::Product(factors) => self.of_product(factors),
            Node::Power(base, exponent) => self.of_power(base, exponent),
            Node::Call(function, arguments) => {
                let inner = self.of_all(arguments);
                match function {
                    Function::Exp | Function::Max => Shape::convex_if(inner.convex),
                    Function::Log | Function::Min => Shape::convex_if(inner.concave).flipped(),
                    Function::Abs => Shape::convex_if(inner == Shape::AFFINE),
                    _ => Shape::UNKNOWN,
                }
            }
            _ => Shape::UNKNOWN,
        };
        self.known.insert(expr.clone(), shape);
        shape
    }

    /// What all of these share.
    fn of_all(&mut self, parts: &[Expr]) -> Shape {
        parts.iter().fold(Shape::AFFINE, |all, part| {
            let shape = self.shape(part);
            Shape { convex: all.convex && shape.convex, concave: all.concave && shape.concave }
        })
    }

    fn of_product(&mut self, factors: &[Expr]) -> Shape {
        match varying_factor(factors, self.time).map(|(only, sign)| (self.shape(only), sign)) {
            Some((shape, Some(sign))) if sign < 0.0 => shape.flipped(),
            Some((shape, Some(_)) | (shape @ Shape::AFFINE, None)) => shape,
            _ => Shape::UNKNOWN,
        }
    }

    fn of_power(&mut self, base: &Expr, exponent: &Expr) -> Shape {
        let (inner, Some(power)) = (self.shape(base), exponent.to_f64()) else {
            return Shape::UNKNOWN;
        };
        if 0.0 < power && power < 1.0 {
            return Shape::convex_if(inner.concave).flipped();
        }
        // A fractional power has no value below zero.
        let positive = power.fract() != 0.0
            || base.as_symbol().is_some_and(|name| self.positive.contains(&name));
        Shape::convex_if(
            inner == Shape::AFFINE && (positive || (power > 0.0 && power % 2.0 == 0.0)),
        )
    }

    /// Whether the second derivatives are numbers that make a positive semidefinite matrix.
    fn is_convex_quadratic(&self, expr: &Expr) -> bool {
        let variables: Vec<Symbol> =
            expr.symbols().into_iter().filter(|symbol| symbol != self.time).collect();
        let mut smooth = variables.len() <= MAX_QUADRATIC;
        expr.visit(&mut |part| {
            smooth &= !matches!(part.node(), Node::Call(..)) || is_given(part, self.time);
            smooth
        });
        if !smooth {
            return false;
        }
        let gradient: Vec<Expr> =
            variables.iter().map(|variable| expr.derivative(variable)).collect();
        let numbers =
            |row: &Vec<Expr>| row.iter().map(|entry| entry.as_rational().cloned()).collect();
        let hessian: Option<Vec<Vec<Rational>>> =
            Definitions::new().jacobian(&gradient, &variables).iter().map(numbers).collect();
        hessian.is_some_and(is_semidefinite)
    }
}

/// Symmetric elimination, in exact arithmetic.
fn is_semidefinite(mut matrix: Vec<Vec<Rational>>) -> bool {
    while let Some(row) = matrix.pop() {
        let pivot = &row[matrix.len()];
        if *pivot <= 0 {
            if row[..=matrix.len()].iter().any(|entry| *entry != 0) {
                return false;
            }
            continue;
        }
        for (other, own) in matrix.iter_mut().zip(&row) {
            let factor = Rational::from(own / pivot);
            other
                .iter_mut()
                .zip(&row)
                .for_each(|(entry, above)| *entry -= Rational::from(&factor * above));
        }
    }
    true
}
