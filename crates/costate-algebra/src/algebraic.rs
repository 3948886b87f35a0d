//! Real algebraic numbers with exact signs.

use std::cmp::Ordering;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use rug::Rational;

use crate::outcome::allow;
use crate::{Ball, Exact, Expr, Failure, Field, Matrix, Number, Sign, Univariate};

/// The precision at which a sign is first tried.
const FIRST_BITS: u32 = 128;
/// How many more bits are worked with than are asked for.
const GUARD_BITS: u32 = 32;
/// The most products of machine words that a reciprocal may take.
const RECIPROCAL_WORK: usize = 1 << 28;

/// A real algebraic number: a rational, or a polynomial in one real root θ of an irreducible
/// polynomial.
///
/// Its arithmetic is that of [`Field`], among rationals and numbers built on the same θ; on two
/// different roots it gives up. Zero is recognised exactly, so every sign is certain.
#[derive(Clone)]
pub struct Algebraic {
    /// Of lower degree than θ.
    value: Univariate,
    /// Absent exactly when `value` is a constant.
    root: Option<Arc<Root>>,
}

struct Root {
    minimal: Univariate,
    /// Its place among the real roots, ascending.
    index: usize,
    /// The tightest balls so far around all the real roots, and the precision asked of them.
    enclosures: Arc<Mutex<(Vec<Ball>, u32)>>,
}

impl Root {
    fn enclose(&self, bits: u32) -> Ball {
        let mut known = self.enclosures.lock().unwrap_or_else(PoisonError::into_inner);
        if known.1 < bits {
            *known = (self.minimal.isolate_real_roots(bits), bits);
        }
        known.0[self.index].clone()
    }

    fn is(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || (self.index == other.index && self.minimal == other.minimal)
    }
}

impl Algebraic {
    /// The real roots of an irreducible polynomial, ascending.
    pub(crate) fn roots_of(irreducible: &Univariate) -> Vec<Self> {
        let minimal = irreducible.monic();
        if minimal.degree() == 1 {
            return vec![(-minimal.coefficient(0)).into()];
        }
        let bits = FIRST_BITS + GUARD_BITS;
        let balls = minimal.isolate_real_roots(bits);
        let (count, enclosures) = (balls.len(), Arc::new(Mutex::new((balls, bits))));
        let root = |index| {
            let root = Root { minimal: minimal.clone(), index, enclosures: enclosures.clone() };
            Self { value: unknown(), root: Some(Arc::new(root)) }
        };
        (0..count).map(root).collect()
    }

    fn reduced(value: Univariate, root: Option<&Arc<Root>>) -> Exact<Self> {
        let value = match root.filter(|root| value.degree() >= root.minimal.degree()) {
            Some(root) => value.div_rem(&root.minimal).ok_or(Failure::Undefined)?.1,
            None => value,
        };
        allow(value.bits() <= Number::MAX_BITS as usize)?;
        Ok(Self { root: root.filter(|_| value.degree() > 0).cloned(), value })
    }

    fn common_root<'a>(&'a self, other: &'a Self) -> Exact<Option<&'a Arc<Root>>> {
        if let (Some(a), Some(b)) = (&self.root, &other.root) {
            allow(a.is(b))?;
        }
        Ok(self.root.as_ref().or(other.root.as_ref()))
    }

    /// The θ that this is built on, with its minimal polynomial, unless this is rational.
    pub(crate) fn generator(&self) -> Option<(Self, &Univariate)> {
        let root = self.root.as_ref()?;
        Some((Self { value: unknown(), root: Some(root.clone()) }, &root.minimal))
    }

    /// This as a polynomial in θ.
    pub(crate) fn in_generator(&self) -> &Univariate {
        &self.value
    }

    /// The value, if it is rational.
    pub fn as_rational(&self) -> Option<Rational> {
        self.root.is_none().then(|| self.value.coefficient(0))
    }

    /// A ball around this whose midpoint has at least `bits` correct bits.
    pub fn enclose(&self, bits: u32) -> Ball {
        let coefficients = self.value.coefficients();
        let mut working = bits.saturating_add(GUARD_BITS).max(FIRST_BITS);
        loop {
            let zero = Ball::new(Rational::ZERO, working);
            let theta =
                self.root.as_ref().map_or_else(|| zero.clone(), |root| root.enclose(working));
            let horner = |total: Ball, value| &(&total * &theta) + &Ball::new(value, working);
            let ball = coefficients.iter().rev().fold(zero, horner);
            // This ends, because a number that is not the exact zero is not zero.
            if ball.accuracy() >= i64::from(bits) {
                return ball;
            }
            working = working.saturating_mul(2);
        }
    }

    /// The nearest floating-point number.
    pub fn to_f64(&self) -> f64 {
        self.enclose(64).to_f64()
    }

    /// The exact sign.
    pub fn sign(&self) -> Sign {
        self.enclose(2).sign().unwrap_or(Sign::Zero)
    }

    /// The exact order of any two numbers, even of different fields.
    pub fn compare(&self, other: &Self) -> Ordering {
        if let Ok(difference) = self.minus(other) {
            return difference.sign().cmp(&Sign::Zero);
        }
        let mut bits = FIRST_BITS;
        loop {
            let (left, right) = (self.enclose(bits), other.enclose(bits));
            if let Some(sign) = (&left - &right).sign() {
                return sign.cmp(&Sign::Zero);
            }
            // Both are roots of this, so they are equal if their balls meet one and the same root.
            let both = &self.annihilator() * &other.annihilator();
            let roots = both.without_repeats().isolate_real_roots(bits);
            if roots.iter().filter(|root| root.overlaps(&left) || root.overlaps(&right)).count()
                == 1
            {
                return Ordering::Equal;
            }
            bits = bits.saturating_mul(2);
        }
    }

    /// The monic irreducible polynomial that has this as a root.
    pub fn minimal_polynomial(&self) -> Univariate {
        self.annihilator().without_repeats().monic()
    }

    /// The exact formula, if this is rational or a root of a quadratic: `(3 - sqrt(5))/2`.
    pub fn to_expr(&self) -> Option<Expr> {
        let [constant, slope, _] = &self.minimal_polynomial().coefficients()[..] else {
            return self.as_rational().map(Expr::rational);
        };
        let centre = -slope.clone() / 2u32;
        let (above, below) = (centre.clone().square() - constant).into_numer_denom();
        let (mut radicand, mut scale) = (above * &below, Rational::from((1, below)));
        for divisor in 2..1000 {
            while radicand.is_divisible_u(divisor * divisor) {
                radicand /= divisor * divisor;
                scale *= divisor;
            }
        }
        if self.compare(&centre.clone().into()).is_lt() {
            scale = -scale;
        }
        let below = Expr::rational(centre.denom().clone().lcm(scale.denom()).into());
        let surd = Expr::rational(scale) * Expr::rational(radicand.into()).sqrt();
        Some((Expr::rational(centre) * &below + surd * &below) / below)
    }

    /// The characteristic polynomial of multiplication by this: a power of the minimal one.
    fn annihilator(&self) -> Univariate {
        let Some(root) = &self.root else {
            return Univariate::new(&[-self.value.coefficient(0), 1.into()]);
        };
        let (degree, theta) = (root.minimal.degree(), unknown());
        let next = |row: &Univariate| (row * &theta).div_rem(&root.minimal).map(|(_, rest)| rest);
        let rows: Vec<_> =
            std::iter::successors(Some(self.value.clone()), next).take(degree).collect();
        let matrix =
            Matrix::from_fn(Rational::new(), degree, degree, |i, j| rows[i].coefficient(j));
        matrix.dense().characteristic()
    }
}

fn unknown() -> Univariate {
    Univariate::new(&[0.into(), 1.into()])
}

impl From<Rational> for Algebraic {
    fn from(value: Rational) -> Self {
        Self { value: Univariate::new(&[value]), root: None }
    }
}

impl Field for Algebraic {
    fn embed(&self, value: Rational) -> Self {
        value.into()
    }

    fn as_rational(&self) -> Option<Rational> {
        Self::as_rational(self)
    }

    fn is_zero(&self) -> bool {
        self.value.is_zero()
    }

    fn weight(&self) -> usize {
        self.value.bits() * (self.value.degree() + 1)
    }

    fn negated(&self) -> Self {
        Self { value: self.value.negated(), root: self.root.clone() }
    }

    fn plus(&self, other: &Self) -> Exact<Self> {
        Self::reduced(&self.value + &other.value, self.common_root(other)?)
    }

    fn times(&self, other: &Self) -> Exact<Self> {
        Self::reduced(&self.value * &other.value, self.common_root(other)?)
    }

    fn reciprocal(&self) -> Exact<Self> {
        let Some(root) = &self.root else {
            return Ok(self.value.coefficient(0).reciprocal()?.into());
        };
        let longest = root.minimal.degree() * (self.value.bits() + root.minimal.bits());
        allow(longest <= 4 * Number::MAX_BITS as usize)?;
        allow(root.minimal.degree() * (longest / 64).pow(2) <= RECIPROCAL_WORK)?;
        let inverse = self.value.inverse_modulo(&root.minimal).ok_or(Failure::Undefined)?;
        Self::reduced(inverse, Some(root))
    }
}

impl PartialEq for Algebraic {
    fn eq(&self, other: &Self) -> bool {
        self.compare(other).is_eq()
    }
}

impl Eq for Algebraic {}

impl fmt::Debug for Algebraic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_rational() {
            Some(value) => write!(f, "{value}"),
            None => write!(f, "{}…", self.to_f64()),
        }
    }
}
