//! Taking common factors out of sums, where that shortens them.

use costate_algebra::{Expr, Node};
use rustc_hash::FxHashMap;

use super::signs::tidy_signs;

/// A formula with more nodes than this is left as it is.
const LARGEST: usize = 20_000;
/// The most terms among which to look for a factor that only some of them have.
const MOST_TERMS: usize = 40;

/// How long a formula is to read: 2 for a name, and 1 for a number or a pair of brackets.
pub fn length(expr: &Expr) -> usize {
    if expr.size() > LARGEST {
        return expr.size();
    }
    let bracketed = |part: &Expr| length(part) + usize::from(part.is_sum());
    match expr.node() {
        Node::Sum(terms) => terms.iter().map(length).sum(),
        Node::Product(factors) => {
            factors.iter().filter(|f| f.as_integer() != Some(-1)).map(bracketed).sum()
        }
        Node::Power(base, exponent) if exponent.as_integer() == Some(-1) => bracketed(base),
        Node::Power(base, exponent) => bracketed(base) + length(exponent),
        Node::Call(_, arguments) => 3 + arguments.iter().map(length).sum::<usize>(),
        Node::Number(_) => 1,
        Node::Symbol(_) | Node::Pi | Node::Undefined(_) => 2,
    }
}

/// The shortest of equal formulas, and `first` unless another is shorter.
pub fn shortest(first: Expr, others: impl IntoIterator<Item = Expr>) -> Expr {
    others
        .into_iter()
        .fold(first, |best, other| if length(&other) < length(&best) { other } else { best })
}

/// The items under each key, in the order in which the keys first appear.
pub(crate) fn grouped<T>(items: impl IntoIterator<Item = (Expr, T)>) -> Vec<(Expr, Vec<T>)> {
    let (mut groups, mut places) = (Vec::new(), FxHashMap::default());
    for (key, item) in items {
        let place = *places.entry(key.clone()).or_insert(groups.len());
        groups.extend((place == groups.len()).then(|| (key, Vec::new())));
        groups[place].1.push(item);
    }
    groups
}

/// Takes common factors out of every sum where that is shorter, then tidies the signs:
/// `β S I/N + β S A/N − μ S` becomes `S (β (I + A)/N − μ)`. No bracket is multiplied out.
pub fn gather(expr: &Expr) -> Expr {
    if expr.size() > LARGEST {
        return expr.clone();
    }
    tidy_signs(&expr.transform(&mut |part| if part.is_sum() { gather_terms(&part) } else { part }))
}

/// Takes out the factors that every term of a sum has, even if that is no shorter.
pub fn pull_common_factors(sum: &Expr) -> Expr {
    pull(sum.terms(), |rest| rest.clone()).unwrap_or_else(|| sum.clone())
}

fn gather_terms(sum: &Expr) -> Expr {
    if let Some(pulled) =
        pull(sum.terms(), gather_terms).filter(|pulled| length(pulled) <= length(sum))
    {
        return pulled;
    }
    let mut sum = sum.clone();
    while let Some(shorter) = gather_some(&sum) {
        sum = shorter;
    }
    sum
}

/// The sum with the terms gathered that share the factor whose repeats take the most room.
fn gather_some(sum: &Expr) -> Option<Expr> {
    let terms = Some(sum.terms()).filter(|terms| (3..=MOST_TERMS).contains(&terms.len()))?;
    let holders =
        |factor: &Expr| terms.iter().filter(|term| shared_power(factor, term).is_some()).count();
    let factors = terms.iter().flat_map(Expr::factors).filter(|factor| !factor.is_constant());
    let counted = factors
        .map(|factor| (factor, holders(factor)))
        .filter(|(_, count)| (2..terms.len()).contains(count));
    let (best, _) = counted.rev().max_by_key(|(factor, count)| (count - 1) * length(factor))?;
    let has_it = |term: &Expr| shared_power(best, term).is_some();
    let (group, mut others): (Vec<Expr>, Vec<Expr>) = terms.iter().cloned().partition(has_it);
    others.insert(terms.iter().position(has_it)?, pull(&group, gather_terms)?);
    Some(Expr::sum(others)).filter(|gathered| length(gathered) < length(sum))
}

/// The largest power of `factor`'s base that both it and `term` hold.
fn shared_power(factor: &Expr, term: &Expr) -> Option<Expr> {
    let (base, exponent) = factor.base_and_exponent();
    let (_, other) =
        term.factors().iter().map(Expr::base_and_exponent).find(|(other, _)| *other == base)?;
    match (exponent.as_integer(), other.as_integer()) {
        _ if exponent == other => Some(factor.clone()),
        (Some(a), Some(b)) if (a > 0) == (b > 0) => {
            Some(base.powi(if a.unsigned_abs() < b.unsigned_abs() { a } else { b }))
        }
        _ => None,
    }
}

/// The terms as their common factors times a bracket, which stands where the first term differs.
fn pull(terms: &[Expr], inside: impl Fn(&Expr) -> Expr) -> Option<Expr> {
    let [first, others @ ..] = terms else { return None };
    let size = |term: &Expr| if term.has_minus_sign() { -term } else { term.clone() };
    let (first, others): (Expr, Vec<Expr>) = (size(first), others.iter().map(size).collect());
    let in_all = |factor: &Expr| {
        others.iter().try_fold(factor.clone(), |shared, term| shared_power(&shared, term))
    };
    let shared: Vec<Option<Expr>> = first.factors().iter().map(in_all).collect();
    let mut factors: Vec<Expr> = shared.iter().flatten().cloned().collect();
    if factors.is_empty() || others.is_empty() {
        return None;
    }
    let common = Expr::product(factors.iter().cloned());
    let differs =
        |(factor, shared): (&Expr, &Option<Expr>)| shared.is_none() && !factor.is_constant();
    let before = first.factors().iter().zip(&shared).take_while(|&pair| !differs(pair));
    let place = before.filter(|(_, shared)| shared.is_some()).count();
    factors.insert(place, inside(&Expr::sum(terms.iter().map(|term| term / &common))));
    Some(Expr::product(factors))
}
