//! The real points of a triangular system, each with all its coordinates in one number field.

use rug::Rational;

use super::branch::{Branch, Work};
use crate::{
    Algebraic, Exact, Failure, Field, Polynomial, PolynomialOver, Ring, Sign, Symbol, Univariate,
};

/// The real points of a case whose chain fixes every variable.
pub(super) fn lift(branch: &Branch) -> Exact<Vec<Vec<Algebraic>>> {
    let mut points = vec![vec![Algebraic::from(Rational::new()); branch.chain.len()]];
    let mut unchecked = branch.nonzero.clone();
    for (level, (variable, equation)) in branch.chain.iter().enumerate().rev() {
        let waits =
            |factor: &Polynomial| branch.chain[..level].iter().any(|(v, _)| factor.contains(*v));
        let ready: Vec<_> = unchecked.extract_if(.., |factor| !waits(factor)).collect();
        let coefficients = equation.coefficients(*variable);
        for point in std::mem::take(&mut points) {
            let values: Exact<Vec<_>> =
                coefficients.iter().rev().map(|c| c.value(&point)).collect();
            for longer in extend(&point, *variable, &PolynomialOver::new(values?), branch)? {
                let negative = branch.nonnegative && longer[*variable].sign() == Sign::Negative;
                if !negative && !any_vanishes(&ready, &longer)? {
                    points.push(longer);
                }
            }
        }
    }
    Ok(points)
}

fn any_vanishes(polynomials: &[Polynomial], point: &[Algebraic]) -> Exact<bool> {
    let balls: Vec<_> = point.iter().map(|value| value.enclose(128)).collect();
    for polynomial in polynomials {
        if polynomial.enclose(&balls, 128).contains_zero() && polynomial.value(point)?.is_zero() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// `point` with each real root of `equation` as the value of a variable.
fn extend(
    point: &[Algebraic],
    variable: usize,
    equation: &PolynomialOver<Algebraic>,
    branch: &Branch,
) -> Exact<Vec<Vec<Algebraic>>> {
    let with = |mut point: Vec<Algebraic>, root: Algebraic| {
        point[variable] = root;
        point
    };
    let coefficients = equation.coefficients();
    let size: usize = coefficients.iter().map(Field::words).sum();
    branch.work.spend(10 * size * equation.degree())?;
    if let [slope, constant] = coefficients {
        return Ok(vec![with(point.to_vec(), constant.negated().over(slope)?)]);
    }
    let Some((theta, minimal)) = point.iter().find_map(Algebraic::generator) else {
        let values: Vec<_> = coefficients.iter().rev().filter_map(Algebraic::as_rational).collect();
        let roots = Univariate::new(&values).real_roots()?;
        return Ok(roots.into_iter().map(|(root, _)| with(point.to_vec(), root)).collect());
    };
    let mut longer = Vec::new();
    let simple = equation.split_repeats()?.0;
    for (new_theta, root) in adjoin(&theta, minimal, &simple, branch.work, &branch.ring)? {
        let moved = point.iter().map(|value| over_numbers(value.in_generator()).value(&new_theta));
        longer.push(with(moved.collect::<Exact<_>>()?, root));
    }
    Ok(longer)
}

/// For each real root x of an equation with simple roots over ℚ(θ), the pair θ and x as elements of
/// one field ℚ(γ), where γ = x + kθ for the first k that tells all roots apart (Trager, 1976).
fn adjoin(
    theta: &Algebraic,
    minimal: &Univariate,
    equation: &PolynomialOver<Algebraic>,
    work: &Work,
    outer: &Ring,
) -> Exact<Vec<(Algebraic, Algebraic)>> {
    const THETA: usize = 0;
    const GAMMA: usize = 1;
    let ring = Ring::new(&[Symbol::new("theta"), Symbol::new("gamma")], [], outer.budget());
    let in_theta = |polynomial: &Univariate| {
        let parts =
            polynomial.coefficients().into_iter().rev().map(|value| Ok(ring.constant(&value)));
        horner(parts, &ring.variable(THETA))
    };
    for shift in 1.. {
        work.spend(100 * (minimal.degree() * equation.degree()).pow(2))?;
        let x = ring.variable(GAMMA).minus(&ring.variable(THETA).scaled(&shift.into()))?;
        let shifted =
            horner(equation.coefficients().iter().map(|c| in_theta(c.in_generator())), &x)?;
        let norm = in_theta(minimal)?.resultant(&shifted, THETA)?;
        let norm = norm.to_univariate(GAMMA).ok_or(Failure::Undefined)?;
        if norm.without_repeats().degree() < norm.degree() {
            continue;
        }
        let mut pairs = Vec::new();
        for (gamma, _) in norm.real_roots()? {
            let at = [gamma.constant(0), gamma.clone()];
            let values: Exact<Vec<_>> =
                shifted.coefficients(THETA).iter().rev().map(|c| c.value(&at)).collect();
            let common = over_numbers(minimal).gcd(&PolynomialOver::new(values?))?;
            let [_, constant] = common.coefficients() else { return Err(Failure::GaveUp) };
            // The other real roots of the norm belong to the conjugates of θ.
            if constant.negated() == *theta {
                pairs.push((
                    constant.negated(),
                    gamma.plus(&constant.times(&gamma.constant(shift))?)?,
                ));
            }
        }
        return Ok(pairs);
    }
    Err(Failure::GaveUp)
}

/// The polynomial in `unknown` with these coefficients, the leading one first.
fn horner(
    mut coefficients: impl Iterator<Item = Exact<Polynomial>>,
    unknown: &Polynomial,
) -> Exact<Polynomial> {
    let zero = unknown.ring().constant(Rational::ZERO);
    coefficients.try_fold(zero, |sum, next| sum.times(unknown)?.plus(&next?))
}

fn over_numbers(polynomial: &Univariate) -> PolynomialOver<Algebraic> {
    PolynomialOver::new(polynomial.coefficients().into_iter().rev().map(Algebraic::from))
}
