//! The limits on input. Each is well above real use, and what is past one is refused at once.

use costate_algebra::{Definitions, Expr, Node, Undefined};
use rustc_hash::FxHashSet;

use crate::Diagnostic;

/// The bytes in a model file or a derivation.
pub const FILE_BYTES: usize = 4_000_000;
/// The levels of brackets, fractions and exponents in one formula.
pub const NESTING: usize = 100;
/// The levels in a formula once its definitions are written out.
pub const DEPTH: usize = 400;
/// The numbers, names and operations in a formula once its definitions are written out.
pub const FORMULA_SIZE: usize = 1_000_000;
/// The same in all the formulas of a model, where a part that several share counts once.
pub const MODEL_SIZE: usize = 20_000_000;
/// The digits of all the powers of numbers in a model, or in one claim of a derivation.
pub const POWER_DIGITS: usize = 10_000_000;
/// The definitions or parameters in a chain where each uses the next.
pub const CHAIN: usize = 200;
/// The size of a numerical exponent of something that is not a number.
pub const EXPONENT: usize = 1000;
/// The digits of a number as typed, counting those that its power of ten stands for.
pub const DIGITS: usize = 1000;
/// The characters in a name, or in names glued together.
pub const NAME_LENGTH: usize = 100;
/// The states of a model.
pub const STATES: usize = 2000;
/// The states, parameters, controls and definitions of a model, together.
pub const NAMES: usize = 20_000;
/// The mistakes that are listed for one file.
pub const MISTAKES: usize = 100;
/// The steps of one integration, and the intervals of a grid.
pub const STEPS: usize = 10_000_000;

/// The error for an input past a limit, as in `exceeded("the number of states", STATES)`.
pub fn exceeded(what: &str, limit: usize) -> Diagnostic {
    Diagnostic::error(format!("{what} is past the limit of {limit}"))
}

/// Checks that an expression has a value and is within the limits on depth, size and exponents.
///
/// # Errors
/// The first fault found, without a place.
pub fn check(expr: &Expr) -> Result<(), Diagnostic> {
    Tally::default().check(expr)
}

/// Checks the formulas of one model, each shared part once, and adds up their size.
#[derive(Default)]
pub(crate) struct Tally {
    passed: FxHashSet<Expr>,
    size: usize,
}

impl Tally {
    /// As [`check`], and also against [`MODEL_SIZE`].
    pub fn check(&mut self, expr: &Expr) -> Result<(), Diagnostic> {
        check_defined(expr)?;
        if expr.depth() > DEPTH {
            return Err(exceeded("the depth of this formula, written out,", DEPTH));
        }
        if expr.size() > FORMULA_SIZE {
            self.add(FORMULA_SIZE)?;
            return Err(exceeded("the size of this formula, written out,", FORMULA_SIZE));
        }
        if !self.has_small_exponents(expr) {
            return Err(exceeded("an exponent here", EXPONENT));
        }
        self.add(0)
    }

    /// `expr` with the `known` names written out, unless that would copy too many of their terms.
    pub fn expand(&mut self, known: &Definitions, expr: &Expr) -> Result<Expr, Diagnostic> {
        const SHORT: usize = 200;
        if expr.size() <= SHORT {
            return Ok(known.expand(expr));
        }
        let mut copies = 0;
        expr.visit(&mut |part| {
            for name in part.node().children().filter(|child| child.depth() == 1) {
                let body = known.expand(name);
                copies += if part.is_sum() { body.terms().len() } else { body.factors().len() };
            }
            true
        });
        self.add(copies)?;
        Ok(known.expand(expr))
    }

    /// Checks `expr` with the `known` names written out, and gives it so.
    pub fn check_in(&mut self, known: &Definitions, expr: &Expr) -> Result<Expr, Diagnostic> {
        let expanded = self.expand(known, expr)?;
        self.check(&expanded).map(|()| expanded)
    }

    /// Checks a new definition's body, and counts the names that it rests on, which it will store.
    pub fn check_definition(&mut self, known: &Definitions, body: &Expr) -> Result<(), Diagnostic> {
        self.check_in(known, body)?;
        self.add(known.leaves(body).count())
    }

    fn has_small_exponents(&mut self, expr: &Expr) -> bool {
        if expr.depth() == 1 || self.passed.contains(expr) {
            self.size += 1 + digits(expr) / 20;
            return true;
        }
        if let Node::Power(base, exponent) = expr.node()
            && !base.is_constant()
            && exponent.as_rational().is_some_and(|power| *power.as_abs() > EXPONENT)
        {
            return false;
        }
        let passes = expr.node().children().all(|part| self.has_small_exponents(part));
        self.passed.extend(passes.then(|| expr.clone()));
        passes
    }

    /// Counts other work that grows with the formulas.
    pub fn add(&mut self, size: usize) -> Result<(), Diagnostic> {
        self.size += size;
        match self.is_spent() {
            true => Err(exceeded("the size of all the formulas, written out,", MODEL_SIZE)),
            false => Ok(()),
        }
    }

    /// Whether the model is past [`MODEL_SIZE`], so that nothing more should be written out.
    pub fn is_spent(&self) -> bool {
        self.size > MODEL_SIZE
    }
}

/// About how many decimal digits a number has; 0 for anything else.
pub(crate) fn digits(expr: &Expr) -> usize {
    let bits =
        expr.as_rational().map(|n| n.numer().significant_bits() + n.denom().significant_bits());
    bits.unwrap_or(0) as usize * 3 / 10
}

pub(crate) fn check_defined(expr: &Expr) -> Result<(), Diagnostic> {
    match expr.node() {
        Node::Undefined(Undefined::DivisionByZero) => {
            Err(Diagnostic::error("this divides by zero"))
        }
        Node::Undefined(Undefined::TooLarge) => {
            Err(Diagnostic::error("this is past the limit on the size of an exact number"))
        }
        _ => Ok(()),
    }
}
