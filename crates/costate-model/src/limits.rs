//! The limits on input. Each is well above real use, and what is past one is refused at once.

use costate_algebra::{Expr, Node, Rational, Undefined};

use crate::Diagnostic;

/// The bytes in a model file or a derivation.
pub const FILE_BYTES: usize = 4_000_000;
/// The levels of brackets, fractions and exponents in one formula.
pub const NESTING: usize = 100;
/// The levels in a formula once its definitions are written out.
pub const DEPTH: usize = 400;
/// The numbers, names and operations in a formula once its definitions are written out.
pub const FORMULA_SIZE: usize = 1_000_000;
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
    check_defined(expr)?;
    if expr.depth() > DEPTH {
        return Err(exceeded("the depth of this formula, written out,", DEPTH));
    }
    if expr.size() > FORMULA_SIZE {
        return Err(exceeded("the size of this formula, written out,", FORMULA_SIZE));
    }
    let is_huge = |power: &Rational| power.clone().abs() > EXPONENT;
    let mut found = false;
    expr.visit(&mut |part| {
        if let Node::Power(base, exponent) = part.node() {
            found |= !base.is_constant() && exponent.as_rational().is_some_and(is_huge);
        }
        !found
    });
    if found { Err(exceeded("an exponent here", EXPONENT)) } else { Ok(()) }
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
