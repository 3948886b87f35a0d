//! The stability of one equilibrium at the model's values.

use costate_algebra::{Algebraic, Exact, Expr, Field as _, Point, Rational, Sign};

use super::System;
use super::certificate::certify;
use super::field::Field;
use crate::floating::{polynomial_with_roots, sort_eigenvalues};
use crate::routh::{hurwitz_values, roots};

/// The most states for which Hurwitz determinants are worked out.
pub(super) const HURWITZ: usize = 24;

/// What the linearisation says of an equilibrium.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Every eigenvalue has a negative real part.
    Stable,
    /// An eigenvalue has a positive real part.
    Unstable,
    /// None has a positive real part, and one lies on the imaginary axis.
    NonHyperbolic,
}

/// How a verdict was reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Evidence {
    /// In exact arithmetic.
    Exact,
    /// By a proof in interval arithmetic.
    Certified,
    /// In floating point alone.
    Numerical,
}

/// The pattern of the flow near an equilibrium.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// Real eigenvalues, all on one side of the axis.
    Node,
    /// All on one side, and some complex.
    Focus,
    /// Real eigenvalues on both sides.
    Saddle,
    /// On both sides, and some complex.
    SaddleFocus,
    /// A purely imaginary pair, and nothing to the right of it.
    Centre,
    /// A zero eigenvalue, or others on the axis beside growing ones.
    Degenerate,
}

/// The eigenvalues at an equilibrium, and what follows from them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Spectrum {
    /// Stable, unstable or neither.
    pub verdict: Verdict,
    /// How sure that is.
    pub evidence: Evidence,
    /// The eigenvalues as (re, im), from the largest real part down.
    pub eigenvalues: Vec<(f64, f64)>,
    /// The characteristic polynomial [1, a₁, …, aₙ].
    pub characteristic: Vec<f64>,
    /// Its Hurwitz determinants, for a system of moderate size.
    pub hurwitz: Option<Vec<f64>>,
}

impl Verdict {
    /// The verdict for eigenvalues whose real parts are exactly zero on the axis.
    pub(crate) fn of<'a>(eigenvalues: impl Iterator<Item = &'a (f64, f64)>) -> Self {
        match eigenvalues.map(|(re, _)| *re).fold(-1.0, f64::max) {
            0.0 => Self::NonHyperbolic,
            largest if largest > 0.0 => Self::Unstable,
            _ => Self::Stable,
        }
    }
}

impl Spectrum {
    /// The pattern of the flow.
    pub fn shape(&self) -> Shape {
        let any =
            |test: fn(f64, f64) -> bool| self.eigenvalues.iter().any(|&(re, im)| test(re, im));
        let (left, right, turns) =
            (any(|re, _| re < 0.0), any(|re, _| re > 0.0), any(|_, im| im != 0.0));
        match (left && right, turns) {
            _ if any(|re, im| re == 0.0 && im == 0.0) || (right && any(|re, _| re == 0.0)) => {
                Shape::Degenerate
            }
            _ if any(|re, _| re == 0.0) => Shape::Centre,
            (true, true) => Shape::SaddleFocus,
            (true, false) => Shape::Saddle,
            (false, true) => Shape::Focus,
            (false, false) => Shape::Node,
        }
    }

    /// The verdict among states that share `laws` conserved quantities, each of which accounts for
    /// one zero eigenvalue.
    pub fn verdict_within(&self, mut laws: usize) -> Verdict {
        Verdict::of(self.eigenvalues.iter().filter(|&&value| {
            let accounted = laws > 0 && value == (0.0, 0.0);
            laws -= usize::from(accounted);
            !accounted
        }))
    }

    /// `jacobian` holds the states and numbers alone.
    pub(super) fn exact(jacobian: &[Vec<Expr>], point: &Point) -> Exact<Self> {
        let mut whole = vec![Algebraic::from(Rational::from(1))];
        let mut found = Vec::new();
        for (_, factor) in point.matrix(jacobian)?.block_characteristics()? {
            found.extend(roots(&factor)?);
            let mut next = vec![whole[0].constant(0); whole.len() + factor.len() - 1];
            for (i, a) in whole.iter().enumerate() {
                for (j, b) in factor.iter().enumerate() {
                    next[i + j] = next[i + j].plus(&a.times(b)?)?;
                }
            }
            whole = next;
        }
        sort_eigenvalues(&mut found);
        Ok(Self {
            verdict: Verdict::of(found.iter()),
            evidence: Evidence::Exact,
            eigenvalues: found,
            characteristic: whole.iter().map(Algebraic::to_f64).collect(),
            hurwitz: Some(hurwitz_values(&whole)?.into_iter().map(|(value, _)| value).collect()),
        })
    }

    /// In floating point, with a proof where one is found. Without one, what rounding cannot tell
    /// from the axis is put on it.
    pub(super) fn numerical(system: &System, field: &Field, point: &[f64]) -> Option<Self> {
        let mut found = field.eigenvalues(point)?;
        let proved = certify(system, field, point);
        let largest = found.iter().fold(0.0, |largest: f64, (re, im)| largest.max(re.hypot(*im)));
        for (re, im) in &mut found {
            *re = if proved.is_none() && re.abs() <= 1e-9 * largest { 0.0 } else { *re };
            *im = if im.abs() <= 1e-7 * re.abs().max(1e-2 * largest) { 0.0 } else { *im };
        }
        let characteristic = polynomial_with_roots(&found);
        Some(Self {
            verdict: proved.map_or(Verdict::of(found.iter()), |stable| {
                if stable { Verdict::Stable } else { Verdict::Unstable }
            }),
            evidence: if proved.is_some() { Evidence::Certified } else { Evidence::Numerical },
            hurwitz: Row::numerical(&characteristic).map(|row| row.determinants),
            eigenvalues: found,
            characteristic,
        })
    }
}

/// The values of one factor of the characteristic polynomial at an equilibrium.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Row {
    /// a₁ to aₙ.
    pub coefficients: Vec<f64>,
    /// Δ₁ to Δₙ.
    pub determinants: Vec<f64>,
    /// The value and the sign of each of the factor's conditions.
    pub conditions: Vec<(f64, Sign)>,
}

impl Row {
    /// From the coefficients [1, a₁, …, aₙ].
    pub(super) fn exact(coefficients: &[Algebraic]) -> Option<Self> {
        let minors = hurwitz_values(coefficients).ok()?;
        let last = coefficients.last().map(|value| (value.to_f64(), value.sign()));
        Some(Self {
            coefficients: coefficients[1..].iter().map(Algebraic::to_f64).collect(),
            determinants: minors.iter().map(|(value, _)| *value).collect(),
            conditions: minors[..minors.len() - 1].iter().copied().chain(last).collect(),
        })
    }

    pub(super) fn numerical(coefficients: &[f64]) -> Option<Self> {
        let exact =
            coefficients.iter().map(|&value| Rational::from_f64(value).map(Algebraic::from));
        Self::exact(&exact.collect::<Option<Vec<_>>>().filter(|all| all.len() <= HURWITZ + 1)?)
    }
}
