//! Functions of the states that no input enters: solutions η of L_g η = 0 for every g.
//!
//! They are sought as constant combinations of simple functions, which is linear algebra.

use std::collections::BTreeMap;

use costate_algebra::{
    Exact, Expr, Field, Function, Matrix, Node, Polynomial, Rational, RationalFunction, Ring,
    Symbol,
};

use super::Plant;
use super::collect::READABLE;
use crate::readable::{length, positive_first};

/// The most states among which logarithms and products are tried.
const MOST_NONLINEAR: usize = 6;

/// The states that no input enters and the linear invariants, in the order of the states.
pub(super) fn linear(plant: &Plant) -> Vec<Expr> {
    let (mut entered, free): (Vec<usize>, Vec<usize>) =
        (0..plant.states.len()).partition(|&i| plant.is_entered(i));
    // The first states cancel the input in the others, which is divided by their gains.
    entered.sort_by_key(|&i| plant.fields.iter().map(|field| length(&field[i])).sum::<usize>());
    let as_exprs = |places: Vec<usize>| {
        places.into_iter().map(|i| Expr::from(&plant.states[i])).collect::<Vec<_>>()
    };
    let mut found = as_exprs(free);
    found.extend(combinations(plant, &as_exprs(entered)).unwrap_or_default());
    found.sort_by_cached_key(|invariant| {
        plant.states.iter().rposition(|state| invariant.contains(state))
    });
    found
}

/// Invariants that also use logarithms of the states and products of two.
pub(super) fn nonlinear(plant: &Plant) -> Vec<Expr> {
    let gains: Vec<Expr> =
        plant.fields.iter().flatten().map(|gain| plant.collector.in_states(gain)).collect();
    let is_involved = |&i: &usize| {
        plant.is_entered(i) || gains.iter().any(|gain| gain.contains(&plant.states[i]))
    };
    let states: Vec<Expr> =
        (0..plant.states.len()).filter(is_involved).map(|i| Expr::from(&plant.states[i])).collect();
    if states.len() > MOST_NONLINEAR {
        return Vec::new();
    }
    let logarithms = states.iter().map(|state| state.apply(Function::Log));
    let products = (0..states.len())
        .flat_map(|i| states[..=i].iter().map(|other| other * &states[i]).collect::<Vec<_>>());
    let basis: Vec<Expr> = states.iter().cloned().chain(logarithms).chain(products).collect();
    combinations(plant, &basis).unwrap_or_default().iter().map(without_logarithms).collect()
}

/// log x − 2 log y as x/y².
fn without_logarithms(invariant: &Expr) -> Expr {
    let power = |term: &Expr| {
        let (number, rest) = term.split_coefficient();
        let Node::Call(Function::Log, inside) = rest.node() else { return None };
        Some(inside[0].pow(Expr::rational(number.value().clone())))
    };
    invariant
        .terms()
        .iter()
        .map(power)
        .collect::<Option<Vec<_>>>()
        .map_or(invariant.clone(), Expr::product)
}

/// A basis of the constant combinations of `basis` that every input leaves alone.
fn combinations(plant: &Plant, basis: &[Expr]) -> Exact<Vec<Expr>> {
    let rate = |input: usize, function: &Expr| {
        plant.collector.in_states(&plant.along_input(input, function))
    };
    let rates: Vec<Vec<Expr>> = (0..plant.inputs.len())
        .map(|input| basis.iter().map(|function| rate(input, function)).collect())
        .collect();
    let used: Vec<Symbol> = rates.iter().flatten().flat_map(Expr::symbols).collect();
    let order: Vec<Symbol> =
        plant.collector.order.iter().filter(|name| used.contains(name)).cloned().collect();
    let ring = Ring::new(&order, rates.iter().flatten(), READABLE);
    let moving: Vec<usize> = (0..ring.variables().len())
        .filter(|&v| plant.collector.moves(&ring.variables()[v]))
        .collect();
    let zero = RationalFunction::from(ring.constant(&Rational::new()));
    // One equation for each input and each product of moving variables.
    let mut equations: BTreeMap<Vec<usize>, Vec<RationalFunction>> = BTreeMap::new();
    for (input, row) in ring.matrix(&rates)?.rows().enumerate() {
        let common = row.iter().try_fold(zero.constant(1), |common, entry| {
            common.times(&entry.times(&common)?.denominator().clone().into())
        })?;
        for (column, entry) in row.iter().enumerate() {
            for (powers, value) in
                by_powers(entry.times(&common)?.numerator(), &moving, vec![input])
            {
                equations.entry(powers).or_insert_with(|| vec![zero.clone(); basis.len()])
                    [column] = value.into();
            }
        }
    }
    let rows: Vec<_> = equations.into_values().collect();
    let matrix = Matrix::from_fn(zero, rows.len(), basis.len(), |i, j| rows[i][j].clone());
    let written = |vector: Vec<RationalFunction>| {
        let terms = vector
            .iter()
            .zip(basis)
            .map(|(weight, function)| Ok(weight.to_factored_expr()? * function));
        Ok(positive_first(&Expr::sum(terms.collect::<Exact<Vec<_>>>()?)))
    };
    matrix.null_space()?.into_iter().map(written).collect()
}

/// What multiplies each product of `variables`, under its powers appended to `key`.
fn by_powers(
    polynomial: &Polynomial,
    variables: &[usize],
    key: Vec<usize>,
) -> Vec<(Vec<usize>, Polynomial)> {
    let Some((&first, rest)) = variables.split_first() else {
        return vec![(key, polynomial.clone())];
    };
    let parts =
        polynomial.coefficients(first).into_iter().enumerate().filter(|(_, part)| !part.is_zero());
    parts.flat_map(|(power, part)| by_powers(&part, rest, [&key[..], &[power]].concat())).collect()
}
