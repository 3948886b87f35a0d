//! The steps that bring a case to triangular form.
//!
//! They follow Wang's elimination method (*Elimination Methods*, 2001): pseudo-division, with a
//! separate case wherever a leading coefficient may vanish, so no solution is lost or gained.

use super::branch::Branch;
use crate::{Exact, Polynomial, RationalFunction};

/// Disjoint simpler cases that together make up a case which still has equations.
pub(super) fn step(mut branch: Branch) -> Exact<Vec<Branch>> {
    branch.work.spend(10 * (branch.equations.len() + branch.nonzero.len()))?;
    let linear = best_linear(&branch);
    let product =
        (0..branch.equations.len()).filter(|&place| branch.equations[place].len() > 1).min_by_key(
            |&place| branch.equations[place].iter().map(Polynomial::term_count).sum::<usize>(),
        );
    let (place, variable) = match (linear, product) {
        (Some((place, variable)), _) if is_affine(&branch.equations[place][0]) => (place, variable),
        (_, Some(place)) => return Ok(split(branch, place)),
        (Some(pivot), None) => pivot,
        (None, None) => lowest(&mut branch),
    };
    let pivot = branch.equations.remove(place).remove(0);
    let leading = pivot.leading(variable);
    let mut cases = Vec::new();
    if !branch.is_never_zero(&leading) {
        let top =
            leading.times(&branch.ring.variable(variable).pow(pivot.degree(variable) as u32)?)?;
        let mut degenerate = branch.clone();
        degenerate.require(&leading)?;
        degenerate.require(&pivot.minus(&top)?)?;
        cases.push(degenerate);
    }
    branch.assume_nonzero(&leading)?;
    if !branch.is_empty {
        cases.push(reduce_by(branch, pivot, variable)?);
    }
    Ok(cases)
}

/// One case for each factor of an equation, in which the earlier factors are not zero.
fn split(mut branch: Branch, place: usize) -> Vec<Branch> {
    let mut cases = Vec::new();
    for factor in branch.equations.remove(place) {
        let mut case = branch.clone();
        case.require_one_of(vec![factor.clone()]);
        cases.push(case);
        branch.exclude(factor);
    }
    cases
}

/// Lowers the degree of a variable in the other equations, or else moves the pivot to the chain.
fn reduce_by(mut branch: Branch, pivot: Polynomial, variable: usize) -> Exact<Branch> {
    if pivot.degree(variable) == 1 {
        branch.substitute(variable, &solved_for(&pivot, variable)?)?;
    } else if let Some(place) = holder(&branch, variable) {
        let other = branch.equations.remove(place).remove(0);
        // Two different irreducible polynomials in one variable have no root in common.
        branch.is_empty |=
            other != pivot && other.variables() == [variable] && pivot.variables() == [variable];
        if !branch.is_empty {
            branch.require(&other.pseudo_remainder(&pivot, variable)?)?;
            branch.require_one_of(vec![pivot]);
        }
        return Ok(branch);
    }
    branch.chain.push((variable, pivot));
    Ok(branch)
}

/// The root of a polynomial of degree 1 in a variable.
pub(super) fn solved_for(linear: &Polynomial, variable: usize) -> Exact<RationalFunction> {
    RationalFunction::new(
        linear.coefficient(variable, 0).negated(),
        linear.coefficient(variable, 1),
    )
}

/// The equation of lowest degree among those that hold a variable. None may be a product.
fn holder(branch: &Branch, variable: usize) -> Option<usize> {
    let size = |equation: &Polynomial| (equation.degree(variable), equation.term_count());
    (0..branch.equations.len())
        .filter(|&place| branch.equations[place][0].contains(variable))
        .min_by_key(|&place| size(&branch.equations[place][0]))
}

/// The equation and the variable to go on with when nothing is linear.
fn lowest(branch: &mut Branch) -> (usize, usize) {
    let choice = |variable: usize| Some((holder(branch, variable)?, variable));
    let degrees = |variable: usize| -> usize {
        branch.equations.iter().map(|factors| factors[0].degree(variable)).sum()
    };
    let fresh = || {
        let choices = (0..branch.ring.variables().len()).filter_map(choice);
        choices.min_by_key(|&(_, variable)| degrees(variable))
    };
    let chosen =
        branch.lowering.and_then(choice).or_else(fresh).expect("an equation has a variable");
    branch.lowering = Some(chosen.1);
    chosen
}

/// The equation and the variable, of degree 1 in it, whose substitution should add the least.
fn best_linear(branch: &Branch) -> Option<(usize, usize)> {
    let mut load = vec![0; branch.ring.variables().len()];
    for factor in branch.equations.iter().flatten() {
        for variable in factor.variables() {
            load[variable] += factor.term_count() * factor.degree(variable).pow(2);
        }
    }
    let mut candidates = Vec::new();
    for (place, factors) in branch.equations.iter().enumerate() {
        let [equation] = &factors[..] else { continue };
        let (terms, nonlinear) = (equation.term_count(), !is_affine(equation));
        for variable in equation.variables().into_iter().filter(|&v| equation.degree(v) == 1) {
            let leading = equation.leading(variable);
            let safe =
                branch.is_never_zero(&leading) || branch.nonzero.contains(&leading.primitive());
            let divisor = if leading.is_constant() { 1 } else { 1 + leading.term_count() };
            let cost =
                (load[variable] - terms + 1) * (terms - 1) * divisor * if safe { 1 } else { 2 };
            candidates.push(((nonlinear, cost, std::cmp::Reverse(variable)), (place, variable)));
        }
    }
    candidates.into_iter().min().map(|(_, pivot)| pivot)
}

fn is_affine(polynomial: &Polynomial) -> bool {
    let mut terms = (0..polynomial.term_count()).filter_map(|place| polynomial.term(place));
    terms.all(|(_, exponents)| exponents.iter().sum::<u32>() <= 1)
}
