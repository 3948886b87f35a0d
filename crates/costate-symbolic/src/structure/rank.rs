//! The rank of a Kalman matrix, and the modes that it leaves out.
//!
//! Elimination in balls proves a lower bound. Where that is not the number of states, an exact
//! elimination or the pattern of zeros proves that it is the rank.

use costate_algebra::{Algebraic, Exact, Expr, Field, Matrix, Point, Ring, Symbol};
use nalgebra::DMatrix;
use rustc_hash::FxHashMap;

use super::collect::READABLE;
use super::span::{Enclosed, Span, sample};
use crate::routh::roots;
use crate::stability::{Verdict, eigenvalues};

/// The most states for which an exact elimination is tried.
const MOST_EXACT: usize = 40;
/// How many points are tried in search of a generic rank.
const DRAWS: u64 = 5;

/// The rank of a Kalman matrix.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rank {
    /// The rank.
    pub value: usize,
    /// How sure it is.
    pub evidence: Evidence,
    /// The modes that cannot be reached, or seen. Empty also where they were not found.
    pub modes: Vec<Mode>,
}

/// How sure a rank is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Evidence {
    /// It is proved.
    Exact,
    /// It is proved to be no less, and hundreds of digits show no further direction.
    LowerBound,
    /// It is that at an equilibrium which is known only in floating point.
    RoundedPoint,
}

/// A diagonal block of the part of the linearisation that is left out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mode {
    /// Combinations of the states: quantities that no input moves, or directions that no output sees.
    pub coordinates: Vec<Expr>,
    /// The block's eigenvalues as real and imaginary parts. Empty where it holds symbols.
    pub eigenvalues: Vec<(f64, f64)>,
    /// The eigenvalue of a block of one row that holds symbols.
    pub formula: Option<Expr>,
}

impl Mode {
    /// Whether it dies out, where its eigenvalues are numbers.
    pub fn verdict(&self) -> Option<Verdict> {
        (!self.eigenvalues.is_empty()).then(|| Verdict::of(self.eigenvalues.iter()))
    }
}

/// The matrices A and B, without definitions. Symbols that `point` lacks are in general position.
pub(super) struct Pencil<'a> {
    pub states: &'a [Symbol],
    pub a: Vec<Vec<Expr>>,
    pub b: Vec<Vec<Expr>>,
    pub point: &'a Point,
}

impl Pencil<'_> {
    /// The rank, unless an entry has no value.
    pub fn rank(&self) -> Option<Rank> {
        let entries = || self.a.iter().chain(&self.b).flatten();
        let is_generic = entries()
            .any(|entry| entry.symbols().iter().any(|name| self.point.get(name).is_none()));
        let mut best: Option<(Span<Enclosed>, Matrix<Enclosed>)> = None;
        let is_small = self.states.len() <= MOST_EXACT;
        for draw in 0..if is_generic { DRAWS } else { 1 } {
            if best.is_some() && !is_small {
                break;
            }
            let Some((a, b)) = self.in_balls(draw) else { continue };
            let span = Span::reachable(&a, &b).ok()?;
            if span.dimension() == self.states.len() {
                return Some(Rank {
                    value: span.dimension(),
                    evidence: Evidence::Exact,
                    modes: Vec::new(),
                });
            }
            if best.as_ref().is_none_or(|(known, _)| known.dimension() < span.dimension()) {
                best = Some((span, a));
            }
        }
        let (span, a) = best?;
        if let Some(Ok(rank)) = (is_small && !is_generic).then(|| self.in_numbers()) {
            return Some(rank);
        }
        let value = span.dimension();
        let symbolic =
            is_small.then(|| self.in_symbols().ok()).flatten().filter(|rank| rank.value == value);
        let is_proved = symbolic.is_some() || value == self.linked_states();
        let modes = match is_generic {
            true => symbolic.map(|rank| rank.modes),
            false => self.modes(&span, &a, &rounded_ball, &rounded_spectrum).ok(),
        };
        let evidence = if is_proved { Evidence::Exact } else { Evidence::LowerBound };
        Some(Rank { value, evidence, modes: modes.unwrap_or_default() })
    }

    fn in_balls(&self, draw: u64) -> Option<(Matrix<Enclosed>, Matrix<Enclosed>)> {
        // Digits are lost with each power of A.
        let bits = 512 + 4 * (self.states.len() / self.b[0].len()) as u32;
        let known =
            self.states.iter().filter_map(|name| Some((name, self.point.get(name)?.enclose(bits))));
        let known: FxHashMap<_, _> = known.collect();
        let value =
            |name: &Symbol| known.get(name).cloned().unwrap_or_else(|| sample(name, draw, bits));
        let entry = |entry: &Expr| {
            Some(entry.enclose(bits, value)).filter(|ball| ball.is_finite()).map(Enclosed)
        };
        let matrix = |rows: &[Vec<Expr>]| {
            let rows =
                rows.iter().map(|row| row.iter().map(entry).collect()).collect::<Option<_>>()?;
            Some(Matrix::from_rows(entry(&Expr::zero())?, rows))
        };
        Some((matrix(&self.a)?, matrix(&self.b)?))
    }

    fn in_numbers(&self) -> Exact<Rank> {
        let a = self.point.matrix(&self.a)?;
        let span = Span::reachable(&a, &self.point.matrix(&self.b)?)?;
        let written = |value: &Algebraic| {
            let short = value.as_rational().filter(|exact| exact.weight() <= 10);
            short.map_or_else(|| rounded(value.to_f64()), Expr::rational)
        };
        let modes = self.modes(&span, &a, &written, &|block| roots(&block.characteristic()?))?;
        Ok(Rank { value: span.dimension(), evidence: Evidence::Exact, modes })
    }

    /// Functions such as exp(x) count as independent symbols here, so this is an upper bound.
    fn in_symbols(&self) -> Exact<Rank> {
        let ring = Ring::new(&[], self.a.iter().chain(&self.b).flatten(), READABLE);
        let a = ring.matrix(&self.a)?;
        let span = Span::reachable(&a, &ring.matrix(&self.b)?)?;
        let written = |value: &costate_algebra::RationalFunction| {
            value.to_factored_expr().unwrap_or_else(|_| value.to_expr())
        };
        let modes = self.modes(&span, &a, &written, &|_| Ok(Vec::new()));
        Ok(Rank {
            value: span.dimension(),
            evidence: Evidence::Exact,
            modes: modes.unwrap_or_default(),
        })
    }

    /// How many states a chain of entries that are not zero leads to from an input.
    fn linked_states(&self) -> usize {
        let mut linked: Vec<bool> =
            self.b.iter().map(|row| !row.iter().all(Expr::is_zero)).collect();
        let mut open: Vec<usize> = (0..linked.len()).filter(|&i| linked[i]).collect();
        while let Some(source) = open.pop() {
            for (target, row) in self.a.iter().enumerate() {
                if !row[source].is_zero() && !std::mem::replace(&mut linked[target], true) {
                    open.push(target);
                }
            }
        }
        linked.iter().filter(|&&linked| linked).count()
    }

    fn modes<T: Field>(
        &self,
        span: &Span<T>,
        a: &Matrix<T>,
        written: &dyn Fn(&T) -> Expr,
        spectrum: &Spectrum<T>,
    ) -> Exact<Vec<Mode>> {
        let (forms, quotient) = span.quotient(a)?;
        let combination = |&form: &usize| {
            let terms = forms[form]
                .iter()
                .zip(self.states)
                .map(|(weight, state)| written(weight) * Expr::from(state));
            crate::readable::positive_first(&Expr::sum(terms))
        };
        let mut blocks = quotient.blocks();
        blocks.sort();
        let mode = |block: &Vec<usize>| {
            let matrix = quotient.select(block, block);
            let eigenvalues = spectrum(&matrix)?;
            let formula =
                (eigenvalues.is_empty() && block.len() == 1).then(|| written(&matrix[(0, 0)]));
            Ok(Mode { coordinates: block.iter().map(combination).collect(), eigenvalues, formula })
        };
        blocks.iter().map(mode).collect()
    }
}

/// A way to find the eigenvalues of a block.
type Spectrum<T> = dyn Fn(&Matrix<T>) -> Exact<Vec<(f64, f64)>>;

/// A number to six digits.
fn rounded(value: f64) -> Expr {
    format!("{value:.5e}").parse().ok().and_then(Expr::from_f64).unwrap_or_else(Expr::zero)
}

fn midpoint(value: &Enclosed) -> f64 {
    if value.0.contains_zero() { 0.0 } else { value.0.to_f64() }
}

fn rounded_ball(value: &Enclosed) -> Expr {
    rounded(midpoint(value))
}

/// Floating-point eigenvalues, with real parts that are lost in rounding put on the axis.
fn rounded_spectrum(block: &Matrix<Enclosed>) -> Exact<Vec<(f64, f64)>> {
    let matrix = DMatrix::from_fn(block.height(), block.width(), |i, j| midpoint(&block[(i, j)]));
    let found = eigenvalues(&matrix).ok_or(costate_algebra::Failure::GaveUp)?;
    let noise = 1e-12 * found.iter().map(|(re, im)| re.hypot(*im)).fold(0.0, f64::max);
    Ok(found.into_iter().map(|(re, im)| (if re.abs() <= noise { 0.0 } else { re }, im)).collect())
}
