//! Characteristic polynomials in factors, their roots, and products of matrices.

use costate_algebra::{Budget, Expr, Field, RationalFunction, Ring, Symbol};

use super::Rows;
use crate::view::Setting;

/// The most products of factors that are tried for one polynomial.
const MOST_DIVISORS: usize = 200;

/// A monic polynomial, by its coefficients from the highest power.
#[derive(Clone, PartialEq)]
pub(crate) struct Polynomial(pub Vec<Expr>);

fn ring(rows: &Rows, first: &[Symbol]) -> Ring {
    Ring::new(first, rows.iter().flatten(), Budget::terms(5000))
}

fn readable(value: &RationalFunction) -> Expr {
    value.to_factored_expr().unwrap_or_else(|_| value.to_expr())
}

impl Polynomial {
    /// The irreducible factors of the characteristic polynomial, repeated by multiplicity.
    pub fn factors_of(rows: &Rows) -> Option<Vec<Self>> {
        let variable = Symbol::new("?");
        let ring = ring(rows, std::slice::from_ref(&variable));
        let power = RationalFunction::from(ring.variable(0));
        let mut found = Vec::new();
        for (_, coefficients) in ring.matrix(rows).ok()?.block_characteristics().ok()? {
            let horner = |sum: RationalFunction, next| sum.times(&power)?.plus(next);
            let whole = coefficients[1..].iter().try_fold(coefficients[0].clone(), horner).ok()?;
            for (factor, times) in whole
                .numerator()
                .factors()
                .ok()?
                .powers
                .iter()
                .filter(|(factor, _)| factor.contains(0))
            {
                let parts = factor.coefficients(0);
                let monic = |part| {
                    RationalFunction::new(part, parts[parts.len() - 1].clone())
                        .ok()
                        .map(|c| readable(&c))
                };
                let factor = Self(parts.iter().rev().cloned().map(monic).collect::<Option<_>>()?);
                found.extend(std::iter::repeat_n(factor, *times as usize));
            }
        }
        Some(found)
    }

    pub fn degree(&self) -> usize {
        self.0.len() - 1
    }

    fn times(&self, other: &Self) -> Self {
        let coefficient = |k: usize| {
            Expr::sum(
                self.0
                    .iter()
                    .enumerate()
                    .filter_map(|(i, a)| Some(a * other.0.get(k.checked_sub(i)?)?)),
            )
        };
        Self((0..=self.degree() + other.degree()).map(coefficient).collect())
    }

    /// The products of some of `factors` that have this degree, each also as written in `variable`.
    pub fn divisors(factors: &[Self], degree: usize, variable: &Expr) -> Vec<(Self, Expr)> {
        let mut products = vec![(Self(vec![Expr::one()]), Expr::one())];
        for (place, factor) in factors.iter().enumerate() {
            let left: usize = factors[place + 1..].iter().map(Self::degree).sum();
            let fitting =
                products.iter().filter(|(product, _)| product.degree() + factor.degree() <= degree);
            let longer: Vec<_> = fitting
                .map(|(product, written)| (product.times(factor), written * factor.at(variable)))
                .collect();
            products.retain(|(product, _)| product.degree() + left >= degree);
            products.extend(longer);
            products.truncate(MOST_DIVISORS);
        }
        products.retain(|(product, _)| product.degree() == degree);
        products
    }

    pub fn at(&self, variable: &Expr) -> Expr {
        Expr::sum(
            self.0
                .iter()
                .enumerate()
                .map(|(place, c)| c * variable.powi((self.degree() - place) as i64)),
        )
    }

    /// What is left of the product of `factors` after division by this.
    pub fn remainder_of(&self, factors: &[Self]) -> Vec<Expr> {
        let mut rest =
            factors.iter().fold(Self(vec![Expr::one()]), |product, factor| product.times(factor)).0;
        while rest.len() > self.degree() {
            let leading = rest.remove(0);
            rest.iter_mut().zip(&self.0[1..]).for_each(|(c, own)| *c = &*c - &leading * own);
        }
        rest
    }

    /// The roots in closed form, the largest first.
    pub fn roots(&self) -> Vec<Expr> {
        let two = Expr::integer(2);
        match &self.0[..] {
            [_, a] => vec![-a],
            [_, a, b] if a.is_zero() => vec![(-b).sqrt(), -(-b).sqrt()],
            [_, a, b] => {
                let root = (a.powi(2) - Expr::integer(4) * b).sqrt();
                vec![(-a + &root) / &two, (-a - root) / two]
            }
            _ => Vec::new(),
        }
    }
}

/// A matrix with some names replaced.
pub(crate) fn at_point(rows: &Rows, point: &Setting) -> Rows {
    let entry = |entry: &Expr| entry.substitute(|name| point.get(name).cloned());
    rows.iter().map(|row| row.iter().map(entry).collect()).collect()
}

pub(crate) fn inverse(rows: &Rows) -> Option<Rows> {
    let inverse = ring(rows, &[]).matrix(rows).ok()?.inverse().ok()?;
    Some(
        (0..rows.len())
            .map(|i| (0..rows.len()).map(|j| readable(&inverse[(i, j)])).collect())
            .collect(),
    )
}

pub(crate) fn product(left: &Rows, right: &Rows) -> Rows {
    let entry =
        |row: &[Expr], j: usize| Expr::sum(row.iter().zip(right).map(|(a, below)| a * &below[j]));
    left.iter().map(|row| (0..right.len()).map(|j| entry(row, j)).collect()).collect()
}

/// The largest eigenvalue of a matrix without negative entries, where it has a closed form.
pub(crate) fn spectral_radius(rows: &Rows) -> Option<Expr> {
    let roots: Option<Vec<Expr>> = Polynomial::factors_of(rows)?
        .iter()
        .map(|factor| factor.roots().into_iter().next())
        .collect();
    roots?.into_iter().filter(|root| !root.is_zero()).reduce(|a, b| a.max(&b))
}
