//! Arithmetic modulo a large prime. What is not zero there is not zero over the rationals.

use rug::{Integer, Rational};
use rustc_hash::FxHashMap;

use crate::{Exact, Expr, Failure, Field, Node, Symbol};

const PRIME: u64 = (1 << 61) - 1;

/// A number modulo the prime 2⁶¹ − 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Residue(u64);

impl Residue {
    /// The residue of a whole number.
    pub fn new(value: u64) -> Self {
        Self(value % PRIME)
    }

    /// The residue of a rational.
    ///
    /// # Errors
    /// [`Failure::Undefined`] if the prime divides its denominator.
    pub fn of(value: &Rational) -> Exact<Self> {
        let whole = |n: &Integer| Self(n.clone().modulo(&PRIME.into()).to_u64_wrapping());
        whole(value.numer()).over(&whole(value.denom()))
    }

    /// The fraction with this residue whose parts have at most 30 bits, if there is one.
    pub fn small_fraction(self) -> Option<Rational> {
        const LARGEST: i64 = 1 << 30;
        let (mut high, mut low) = ((PRIME as i64, 0), (self.0 as i64, 1));
        while low.0 >= LARGEST {
            let times = high.0 / low.0;
            (high, low) = (low, (high.0 - times * low.0, high.1 - times * low.1));
        }
        (low.1.abs() < LARGEST).then(|| Rational::from(low))
    }

    #[inline]
    fn reduced(below_twice_the_prime: u64) -> Self {
        Self(below_twice_the_prime.min(below_twice_the_prime.wrapping_sub(PRIME)))
    }
}

impl Field for Residue {
    /// A rational without a residue gives 0; [`Residue::of`] tells.
    fn embed(&self, value: Rational) -> Self {
        Self::of(&value).unwrap_or_default()
    }

    #[inline]
    fn constant(&self, value: i64) -> Self {
        Self(value.rem_euclid(PRIME as i64) as u64)
    }

    fn as_rational(&self) -> Option<Rational> {
        None
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.0 == 0
    }

    #[inline]
    fn weight(&self) -> usize {
        1
    }

    #[inline]
    fn negated(&self) -> Self {
        Self::reduced(PRIME - self.0)
    }

    #[inline]
    fn plus(&self, other: &Self) -> Exact<Self> {
        Ok(Self::reduced(self.0 + other.0))
    }

    #[inline]
    fn times(&self, other: &Self) -> Exact<Self> {
        let product = u128::from(self.0) * u128::from(other.0);
        Ok(Self::reduced((product as u64 & PRIME) + (product >> 61) as u64))
    }

    fn reciprocal(&self) -> Exact<Self> {
        match self.0 {
            0 => Err(Failure::Undefined),
            1 => Ok(*self),
            _ => self.pow(PRIME as i64 - 2),
        }
    }
}

impl Expr {
    /// The value modulo the prime, with each symbol's from `value`.
    ///
    /// # Errors
    /// [`Failure::NotRational`] for a function or a root, and [`Failure::Undefined`] if a divisor's
    /// residue is 0.
    pub fn residue(&self, value: &dyn Fn(&Symbol) -> Residue) -> Exact<Residue> {
        residue(self, value, &mut FxHashMap::default())
    }
}

fn residue(
    expr: &Expr,
    value: &dyn Fn(&Symbol) -> Residue,
    done: &mut FxHashMap<usize, Residue>,
) -> Exact<Residue> {
    if let Some(&known) = done.get(&expr.address()) {
        return Ok(known);
    }
    let mut of = |part: &Expr| residue(part, value, done);
    let result = match expr.node() {
        Node::Number(number) => Residue::of(number.value())?,
        Node::Symbol(symbol) => value(symbol),
        Node::Sum(terms) => terms.iter().try_fold(Residue(0), |sum, term| sum.plus(&of(term)?))?,
        Node::Product(factors) => {
            factors.iter().try_fold(Residue(1), |all, f| all.times(&of(f)?))?
        }
        Node::Power(base, power) => {
            of(base)?.pow(power.as_integer().ok_or(Failure::NotRational)?)?
        }
        Node::Pi | Node::Call(..) => return Err(Failure::NotRational),
        Node::Undefined(reason) => return Err(crate::enclose::failure(*reason)),
    };
    if expr.is_shared() {
        done.insert(expr.address(), result);
    }
    Ok(result)
}
