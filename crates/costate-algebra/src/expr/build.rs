//! Constructors. They fold numbers and merge like parts, and keep order and brackets.

use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::LazyLock;

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::fingerprint::Places;
use super::{Expr, Function, Node, Number, Undefined};
use crate::Symbol;

static SMALL: LazyLock<[Expr; 4]> = LazyLock::new(|| {
    [-1, 0, 1, 2].map(|n| Expr::from_node(Node::Number(Number::new(n.into(), false))))
});

impl Expr {
    /// 0.
    pub fn zero() -> Self {
        Self::integer(0)
    }

    /// 1.
    pub fn one() -> Self {
        Self::integer(1)
    }

    /// A whole number.
    pub fn integer(value: i64) -> Self {
        match value {
            -1..=2 => SMALL[(value + 1) as usize].clone(),
            _ => Self::rational(value.into()),
        }
    }

    /// A number that prints as a fraction.
    pub fn rational(value: Rational) -> Self {
        Self::number(Number::new(value, false))
    }

    /// A number that prints as a decimal where its expansion ends.
    pub fn decimal(value: Rational) -> Self {
        Self::number(Number::new(value, true))
    }

    /// The shortest decimal that rounds to `value`, so that `0.1` is one tenth. `None` unless finite.
    pub fn from_f64(value: f64) -> Option<Self> {
        let text = format!("{value:e}");
        let (mantissa, exponent) = text.split_once('e')?;
        let places = mantissa.split_once('.').map_or(0, |(_, places)| places.len());
        let digits: Integer = mantissa.replace('.', "").parse().ok()?;
        let exponent = exponent.parse::<i32>().ok()? - places as i32;
        Some(Self::decimal(Rational::from(10).pow(exponent) * digits))
    }

    pub(super) fn number(number: Number) -> Self {
        if number.bits() > Number::MAX_BITS {
            return Self::undefined(Undefined::TooLarge);
        }
        match number.small() {
            Some(small @ -1..=2) => Self::integer(small.into()),
            _ => Self::from_node(Node::Number(number)),
        }
    }

    /// A variable.
    pub fn symbol(symbol: Symbol) -> Self {
        Self::from_node(Node::Symbol(symbol))
    }

    /// The variable with this name.
    pub fn named(name: &str) -> Self {
        Self::symbol(Symbol::new(name))
    }

    /// The constant π.
    pub fn pi() -> Self {
        Self::from_node(Node::Pi)
    }

    fn undefined(reason: Undefined) -> Self {
        Self::from_node(Node::Undefined(reason))
    }

    /// The sum of `terms`. Like terms merge at the place of the first.
    pub fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        let mut merged: Vec<Self> = Vec::new();
        let mut places = Places::default();
        let mut exposed_a_sum = false;
        for group in terms {
            if group.is_undefined() {
                return group;
            }
            for term in group.terms() {
                let Some(place) = places.find_or_add(term.digest_without_coefficient()) else {
                    merged.push(term.clone());
                    continue;
                };
                let (coefficient, rest) = term.split_coefficient();
                let (earlier, shape) = merged[place].split_coefficient();
                let shape = if merged[place].is_zero() { rest } else { shape };
                let total = Self::number(earlier.plus(&coefficient)) * shape;
                match total.node() {
                    Node::Undefined(_) => return total,
                    // 2 (a + b) − (a + b) leaves a sum, whose terms belong to this one.
                    Node::Sum(_) => exposed_a_sum = true,
                    _ => {}
                }
                merged[place] = total;
            }
        }
        merged.retain(|term| !term.is_zero());
        match merged.len() {
            0 => Self::zero(),
            1 => merged.swap_remove(0),
            _ if exposed_a_sum => Self::sum(merged),
            _ => Self::from_node(Node::Sum(merged)),
        }
    }

    /// The product of `factors`. Numbers move to the front, and like bases merge at the first.
    pub fn product(factors: impl IntoIterator<Item = Self>) -> Self {
        let mut coefficient: Option<Self> = None;
        let mut merged: Vec<Self> = Vec::with_capacity(4);
        let mut places = Places::default();
        let mut repeats: Vec<(usize, Self)> = Vec::new();
        for group in factors {
            for factor in group.factors() {
                match (factor.node(), coefficient.as_ref().map(Self::node)) {
                    (Node::Undefined(_), _) => return factor.clone(),
                    (Node::Number(number), Some(Node::Number(earlier))) => {
                        coefficient = Some(Self::number(earlier.times(number)));
                    }
                    (Node::Number(_), _) => coefficient = coefficient.or(Some(factor.clone())),
                    (node, _) => {
                        let base = if let Node::Power(base, _) = node { base } else { factor };
                        match places.find_or_add(base.0.fingerprint) {
                            Some(place) => repeats.push((place, factor.base_and_exponent().1)),
                            None => merged.push(factor.clone()),
                        }
                    }
                }
            }
        }
        if !repeats.is_empty() {
            let mut powers: Vec<_> = merged.iter().map(Self::base_and_exponent).collect();
            for (place, exponent) in repeats {
                powers[place].1 = &powers[place].1 + exponent;
            }
            // A merged power may be a number or a product, so it goes round again.
            let powers = powers.into_iter().map(|(base, exponent)| base.pow(exponent));
            let again: Vec<_> = coefficient.into_iter().chain(powers).collect();
            return Self::product(again);
        }
        match coefficient {
            Some(number) if number.is_zero() || number.is_undefined() => return number,
            Some(number) if !number.is_one() => merged.insert(0, number),
            _ => {}
        }
        Self::from_factors(merged)
    }

    /// A product of factors that are already merged.
    pub(super) fn from_factors(mut factors: Vec<Self>) -> Self {
        match factors.len() {
            0 => Self::one(),
            1 => factors.swap_remove(0),
            _ => Self::from_node(Node::Product(factors)),
        }
    }

    /// This to the power `exponent`. Only a whole exponent moves inside a product or a power,
    /// since √(x²) is not x.
    pub fn pow(&self, exponent: Self) -> Self {
        if self.is_undefined() || exponent.is_one() {
            return self.clone();
        }
        if exponent.is_undefined() {
            return exponent;
        }
        if exponent.is_zero() || self.is_one() {
            return Self::one();
        }
        if let Some(power) = exponent.as_rational() {
            match self.node() {
                Node::Number(number) => {
                    if let Some(folded) = number_power(number, power) {
                        return folded;
                    }
                }
                Node::Product(factors) if power.is_integer() => {
                    return Self::product(
                        factors.iter().map(|factor| factor.pow(exponent.clone())),
                    );
                }
                Node::Power(base, inner) if power.is_integer() => {
                    return base.pow(inner * exponent);
                }
                _ => {}
            }
        }
        Self::from_node(Node::Power(self.clone(), exponent))
    }

    /// This to a whole power.
    pub fn powi(&self, exponent: i64) -> Self {
        self.pow(Self::integer(exponent))
    }

    /// One over this.
    pub fn recip(&self) -> Self {
        self.powi(-1)
    }

    /// The square root.
    pub fn sqrt(&self) -> Self {
        self.pow(Self::rational((1, 2).into()))
    }

    /// A function of one argument. The minimum or maximum of one value is that value.
    pub fn apply(&self, function: Function) -> Self {
        if self.is_undefined() || matches!(function, Function::Min | Function::Max) {
            return self.clone();
        }
        if let Node::Number(number) = self.node() {
            let value = number.value();
            match function {
                Function::Abs => return Self::number(number.with_value(value.clone().abs())),
                Function::Sign => return Self::integer(value.cmp0() as i64),
                Function::Log if *value == 1 => return Self::zero(),
                Function::Exp | Function::Cos if value.is_zero() => return Self::one(),
                Function::Sin | Function::Tan | Function::Tanh if value.is_zero() => {
                    return Self::zero();
                }
                _ => {}
            }
        }
        Self::from_node(Node::Call(function, vec![self.clone()]))
    }

    /// The smaller of this and `other`.
    pub fn min(&self, other: &Self) -> Self {
        self.extreme(other, Function::Min)
    }

    /// The larger of this and `other`.
    pub fn max(&self, other: &Self) -> Self {
        self.extreme(other, Function::Max)
    }

    fn extreme(&self, other: &Self, function: Function) -> Self {
        match (self.as_rational(), other.as_rational()) {
            _ if self.is_undefined() || self == other => self.clone(),
            _ if other.is_undefined() => other.clone(),
            (Some(a), Some(b)) if (a < b) == (function == Function::Min) => self.clone(),
            (Some(_), Some(_)) => other.clone(),
            _ => Self::from_node(Node::Call(function, vec![self.clone(), other.clone()])),
        }
    }
}

/// `base` to the power `exponent` where that is rational or undefined.
fn number_power(base: &Number, exponent: &Rational) -> Option<Expr> {
    let value = base.value();
    if value.is_zero() {
        let undefined = exponent.is_negative().then(|| Expr::undefined(Undefined::DivisionByZero));
        return Some(undefined.unwrap_or_else(Expr::zero));
    }
    let root = if exponent.is_integer() {
        value.clone()
    } else {
        let degree = exponent.denom().to_u32().filter(|_| value.is_positive())?;
        let exact_root = |n: &Integer| {
            let (root, remainder) = n.clone().root_rem(Integer::new(), degree);
            remainder.is_zero().then_some(root)
        };
        Rational::from((exact_root(value.numer())?, exact_root(value.denom())?))
    };
    if root == -1 {
        return Some(Expr::integer(if exponent.numer().is_odd() { -1 } else { 1 }));
    }
    let root = base.with_value(root);
    let fits = |power: &i32| {
        u64::from(power.unsigned_abs()) * u64::from(root.bits() - 1) <= u64::from(Number::MAX_BITS)
    };
    Some(match exponent.numer().to_i32().filter(fits) {
        Some(power) => Expr::number(root.with_value(root.value().clone().pow(power))),
        None => Expr::undefined(Undefined::TooLarge),
    })
}

impl From<Symbol> for Expr {
    fn from(symbol: Symbol) -> Self {
        Self::symbol(symbol)
    }
}

impl From<&Symbol> for Expr {
    fn from(symbol: &Symbol) -> Self {
        Self::symbol(symbol.clone())
    }
}

impl Neg for &Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        Expr::product([Expr::integer(-1), self.clone()])
    }
}

impl Neg for Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        -&self
    }
}

/// Implements an operator for every mix of owned and borrowed operands.
macro_rules! operator {
    ($name:ident, $method:ident, $rule:expr) => {
        operator!(@one $name, $method, $rule, Expr, Expr);
        operator!(@one $name, $method, $rule, Expr, &Expr);
        operator!(@one $name, $method, $rule, &Expr, Expr);
        operator!(@one $name, $method, $rule, &Expr, &Expr);
    };
    (@one $name:ident, $method:ident, $rule:expr, $left:ty, $right:ty) => {
        impl $name<$right> for $left {
            type Output = Expr;
            fn $method(self, other: $right) -> Expr {
                let rule: fn(Expr, Expr) -> Expr = $rule;
                rule(self.clone(), other.clone())
            }
        }
    };
}

operator!(Add, add, |a, b| Expr::sum([a, b]));
operator!(Sub, sub, |a, b| if a == b && !a.is_undefined() {
    Expr::zero()
} else {
    Expr::sum([a, -b])
});
operator!(Mul, mul, |a, b| Expr::product([a, b]));
operator!(Div, div, |a, b| Expr::product([a, b.recip()]));
