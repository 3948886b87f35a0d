//! The rank of a Kalman matrix, and the modes that it leaves out.
//!
//! Elimination in balls proves a lower bound. Where that is not the number of states, an exact
//! elimination or the pattern of zeros proves that it is the rank. For a large model, elimination
//! modulo a prime proves the bound in a small part of the time.

use std::hash::BuildHasher;

use costate_algebra::{
    Algebraic, Ball, Exact, Expr, Failure, Field, Matrix, Point, Rational, RationalFunction,
    Residue, Ring, Symbol,
};
use nalgebra::DMatrix;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::collect::READABLE;
use super::span::{Enclosed, Linear, Span, sample};
use crate::matrices::{columns, sparse};
use crate::routh::roots;
use crate::stability::{Verdict, eigenvalues};

/// The most states for which an exact elimination is tried.
const MOST_EXACT: usize = 40;
/// How many points are tried in search of a generic rank.
const DRAWS: u64 = 5;
/// The most products of numbers of 512 bits in one elimination in balls.
const BALL_WORK: usize = 12_000_000;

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
    /// Whether the search for them was past the budget.
    pub modes_are_past_budget: bool,
}

/// How sure a rank is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Evidence {
    /// It is proved.
    Exact,
    /// It is proved to be no less, and neither hundreds of digits nor a large prime show a further
    /// direction.
    LowerBound,
    /// It is proved to be no less, and the search for further directions was past the budget.
    PastBudget,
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

impl Rank {
    fn new(value: usize, evidence: Evidence, modes: Vec<Mode>) -> Self {
        Self { value, evidence, modes, modes_are_past_budget: false }
    }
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
        let is_free = |name: &Symbol| self.point.get(name).is_none();
        let is_generic =
            self.a.iter().chain(&self.b).flatten().any(|entry| entry.has_symbol(&is_free));
        if self.states.len() > MOST_EXACT {
            self.of_large(is_generic)
        } else {
            self.of_small(is_generic)
        }
    }

    fn of_small(&self, is_generic: bool) -> Option<Rank> {
        let mut best: Option<(Span<Enclosed>, Linear<Enclosed>)> = None;
        for linear in self.draws(is_generic) {
            let (span, _) = linear.reachable(usize::MAX).ok()?;
            if span.dimension() == self.states.len() {
                return Some(Rank::new(span.dimension(), Evidence::Exact, Vec::new()));
            }
            if best.as_ref().is_none_or(|(known, _)| known.dimension() < span.dimension()) {
                best = Some((span, linear));
            }
        }
        let (span, linear) = best?;
        if let Some(Ok(rank)) = (!is_generic).then(|| self.in_numbers()) {
            return Some(rank);
        }
        let value = span.dimension();
        let symbolic = self.in_symbols().ok().filter(|rank| rank.value == value);
        let evidence = if symbolic.is_some() { Evidence::Exact } else { self.evidence(value) };
        let modes = match is_generic {
            true => symbolic.map(|rank| rank.modes).unwrap_or_default(),
            false => self.rounded_modes(&span, &linear),
        };
        Some(Rank::new(value, evidence, modes))
    }

    /// Balls are needed only for the modes, and for entries that are not rational.
    fn of_large(&self, is_generic: bool) -> Option<Rank> {
        let (size, bound) = (self.states.len(), self.modulo_a_prime().ok());
        let bare = |value: usize| Rank::new(value, self.evidence(value), Vec::new());
        if let Some(value) = bound.filter(|&value| is_generic || value == size) {
            return Some(bare(value));
        }
        let linear = self.draws(is_generic).next()?;
        let (span, is_whole) = linear.reachable(BALL_WORK * 512 / self.bits() as usize).ok()?;
        let mut rank = bare(span.dimension().max(bound.unwrap_or(0)));
        if !is_whole || span.dimension() < rank.value {
            rank.modes_are_past_budget = !is_generic;
            if bound.is_none() && rank.evidence != Evidence::Exact {
                rank.evidence = Evidence::PastBudget;
            }
        } else if !is_generic {
            rank.modes = self.rounded_modes(&span, &linear);
        }
        Some(rank)
    }

    /// How sure a proved lower bound is, by the pattern of zeros alone.
    fn evidence(&self, bound: usize) -> Evidence {
        if bound == self.linked_states() { Evidence::Exact } else { Evidence::LowerBound }
    }

    fn over<T: Field>(&self, zero: T, entry: impl Fn(&Expr) -> Exact<T>) -> Exact<Linear<T>> {
        Linear::new(zero, [&self.a, &self.b].map(|rows| sparse(rows, &entry)), self.b[0].len())
    }

    /// Digits are lost with each power of A.
    fn bits(&self) -> u32 {
        512 + 4 * (self.states.len() / self.b[0].len()) as u32
    }

    /// The matrices in balls, at each of a few points where they have values.
    fn draws(&self, is_generic: bool) -> impl Iterator<Item = Linear<Enclosed>> {
        let bits = self.bits();
        let known =
            self.states.iter().filter_map(|name| Some((name, self.point.get(name)?.enclose(bits))));
        let known: FxHashMap<_, _> = known.collect();
        (0..if is_generic { DRAWS } else { 1 }).filter_map(move |draw| {
            let value = |name: &Symbol| {
                known.get(name).cloned().unwrap_or_else(|| sample(name, draw, bits))
            };
            let entry = |entry: &Expr| {
                let ball = entry.enclose(bits, value);
                ball.is_finite().then_some(Enclosed(ball)).ok_or(Failure::Undefined)
            };
            self.over(Enclosed(Ball::new(Rational::ZERO, bits)), entry).ok()
        })
    }

    /// A lower bound that only a rare coincidence keeps below the rank, for rational entries.
    fn modulo_a_prime(&self) -> Exact<usize> {
        let drawn = |name: &Symbol| {
            Residue::new(fastrand::Rng::with_seed(FxBuildHasher.hash_one(name)).u64(..))
        };
        // Rational coordinates are in the entries already, so these are irrational.
        let entry = |entry: &Expr| match entry.has_symbol(&|name| self.point.get(name).is_some()) {
            true => Err(Failure::NotRational),
            false => entry.residue(&drawn),
        };
        Ok(self.over(Residue::default(), entry)?.reachable(usize::MAX)?.0.dimension())
    }

    fn in_numbers(&self) -> Exact<Rank> {
        let linear = self.over(Rational::new().into(), |entry| self.point.value(entry))?;
        let (span, _) = linear.reachable(usize::MAX)?;
        let written = |value: &Algebraic| {
            let short = value.as_rational().filter(|exact| exact.weight() <= 10);
            short.map_or_else(|| rounded(value.to_f64()), Expr::rational)
        };
        let modes =
            self.modes(&span, &linear, &written, &|block| roots(&block.characteristic()?))?;
        Ok(Rank::new(span.dimension(), Evidence::Exact, modes))
    }

    /// Functions such as exp(x) count as independent symbols here, so this is an upper bound.
    fn in_symbols(&self) -> Exact<Rank> {
        let ring = Ring::new(&[], self.a.iter().chain(&self.b).flatten(), READABLE);
        let linear =
            self.over(ring.constant(Rational::ZERO).into(), |entry| ring.fraction(entry))?;
        let (span, _) = linear.reachable(usize::MAX)?;
        let written =
            |value: &RationalFunction| value.to_factored_expr().unwrap_or_else(|_| value.to_expr());
        let modes = self.modes(&span, &linear, &written, &|_| Ok(Vec::new()));
        Ok(Rank::new(span.dimension(), Evidence::Exact, modes.unwrap_or_default()))
    }

    /// How many states a chain of entries that are not zero leads to from an input.
    fn linked_states(&self) -> usize {
        let targets = columns(&sparse(&self.a, |_| ()), self.a.len());
        let mut linked: Vec<bool> =
            self.b.iter().map(|row| !row.iter().all(Expr::is_zero)).collect();
        let mut open: Vec<usize> = (0..linked.len()).filter(|&i| linked[i]).collect();
        while let Some(source) = open.pop() {
            let reached = targets[source].iter().map(|&(target, ())| target);
            open.extend(reached.filter(|&target| !std::mem::replace(&mut linked[target], true)));
        }
        linked.iter().filter(|&&linked| linked).count()
    }

    fn rounded_modes(&self, span: &Span<Enclosed>, linear: &Linear<Enclosed>) -> Vec<Mode> {
        let written = |value: &Enclosed| rounded(midpoint(value));
        self.modes(span, linear, &written, &rounded_spectrum).unwrap_or_default()
    }

    fn modes<T: Field>(
        &self,
        span: &Span<T>,
        linear: &Linear<T>,
        written: &dyn Fn(&T) -> Expr,
        spectrum: &Spectrum<T>,
    ) -> Exact<Vec<Mode>> {
        let (forms, quotient) = span.quotient(linear)?;
        let combination = |&form: &usize| {
            let terms = forms[form]
                .iter()
                .map(|(i, weight)| written(weight) * Expr::from(&self.states[*i]));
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

/// Floating-point eigenvalues, with real parts that are lost in rounding put on the axis.
fn rounded_spectrum(block: &Matrix<Enclosed>) -> Exact<Vec<(f64, f64)>> {
    let matrix = DMatrix::from_fn(block.height(), block.width(), |i, j| midpoint(&block[(i, j)]));
    let found = eigenvalues(&matrix).ok_or(Failure::GaveUp)?;
    let noise = 1e-12 * found.iter().map(|(re, im)| re.hypot(*im)).fold(0.0, f64::max);
    Ok(found.into_iter().map(|(re, im)| (if re.abs() <= noise { 0.0 } else { re }, im)).collect())
}
