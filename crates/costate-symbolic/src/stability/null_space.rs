//! The weights under which some sparse columns of rationals all sum to zero.

use std::collections::BTreeMap;

use costate_algebra::{Exact, Failure, Field, Matrix, Rational, Residue};

use crate::matrices::Rows;

/// A basis of the weights on `count` places, each with a first place that the others lack.
pub(super) fn null_weights(count: usize, mut columns: Rows<Rational>) -> Rows<Rational> {
    // A column with one entry rules its place out.
    let mut alive = vec![true; count];
    loop {
        let alone: Vec<usize> =
            columns.iter().filter(|column| column.len() == 1).map(|column| column[0].0).collect();
        if alone.is_empty() {
            break;
        }
        alone.into_iter().for_each(|place| alive[place] = false);
        columns.iter_mut().for_each(|column| column.retain(|(place, _)| alive[*place]));
    }
    columns.retain(|column| !column.is_empty());
    columns.sort();
    columns.dedup();
    let places: Vec<usize> = (0..count).filter(|&place| alive[place]).collect();
    by_residues(count, &places, &columns).unwrap_or_else(|_| by_elimination(&places, &columns))
}

/// Weights are mostly small fractions, which their residues modulo a prime give away. The basis
/// there has no fewer vectors than the true one, so it is that one if each of them checks out.
fn by_residues(count: usize, places: &[usize], columns: &Rows<Rational>) -> Exact<Rows<Rational>> {
    // Each place that is not free, as a combination of earlier ones.
    let mut solved: Vec<Option<Vec<(usize, Residue)>>> = vec![None; count];
    for column in columns {
        let entries = column.iter().map(|(place, value)| Ok((*place, Residue::of(value)?)));
        let mut left: BTreeMap<usize, Residue> = entries.collect::<Exact<_>>()?;
        while let Some((last, value)) = left.pop_last() {
            match &solved[last] {
                _ if value.is_zero() => {}
                Some(earlier) => add_multiple(&mut left, value, earlier)?,
                None => {
                    let scale = value.negated().reciprocal()?;
                    let scaled = left.iter().map(|(&place, x)| Ok((place, x.times(&scale)?)));
                    solved[last] = Some(scaled.collect::<Exact<_>>()?);
                    break;
                }
            }
        }
    }
    let mut in_free: Rows<Residue> = vec![Vec::new(); count];
    let (mut exact, mut basis) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for &place in places {
        let mut parts =
            BTreeMap::from_iter(solved[place].is_none().then_some((place, Residue::new(1))));
        for (earlier, times) in solved[place].iter().flatten() {
            add_multiple(&mut parts, *times, &in_free[*earlier])?;
        }
        in_free[place] = parts.into_iter().filter(|(_, weight)| !weight.is_zero()).collect();
        for (free, weight) in &in_free[place] {
            let weight = weight.small_fraction().ok_or(Failure::GaveUp)?;
            exact[place].push((*free, weight.clone()));
            basis[*free].push((place, weight));
        }
    }
    for column in columns {
        let mut totals = BTreeMap::new();
        column
            .iter()
            .try_for_each(|(place, x)| add_multiple(&mut totals, x.clone(), &exact[*place]))?;
        if !totals.values().all(Field::is_zero) {
            return Err(Failure::GaveUp);
        }
    }
    basis.retain(|weights| !weights.is_empty());
    Ok(basis)
}

fn add_multiple<T: Field + Default>(
    total: &mut BTreeMap<usize, T>,
    times: T,
    parts: &[(usize, T)],
) -> Exact<()> {
    let times = times.negated();
    parts
        .iter()
        .try_for_each(|(place, x)| total.entry(*place).or_default().subtract_product(&times, x))
}

fn by_elimination(places: &[usize], columns: &Rows<Rational>) -> Rows<Rational> {
    // Elimination leaves the last unknowns free, so the places go in backwards.
    let entry = |i: usize, j: usize| {
        let found = columns[i].iter().find(|(place, _)| *place == places[places.len() - 1 - j]);
        found.map_or_else(Rational::new, |(_, number)| number.clone())
    };
    let basis = Matrix::from_fn(Rational::new(), columns.len(), places.len(), entry).null_space();
    let sparse = |weights: Vec<Rational>| {
        let all = places.iter().copied().zip(weights.into_iter().rev());
        all.filter(|(_, weight)| !weight.is_zero()).collect()
    };
    basis.unwrap_or_default().into_iter().rev().map(sparse).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn residues_give_the_basis_that_elimination_does() {
        let mut random = fastrand::Rng::with_seed(1);
        let places: Vec<usize> = (0..9).collect();
        for count in (1..12).cycle().take(60) {
            let mut column = || {
                let entries = places.iter().map(|&place| (place, random.i32(-6..=2)));
                let kept = entries.filter(|(_, x)| *x != 0 && *x > -3);
                kept.map(|(place, x)| (place, Rational::from((x, 3)))).collect()
            };
            let columns: Rows<Rational> = (0..count).map(|_| column()).collect();
            assert_eq!(by_residues(9, &places, &columns), Ok(by_elimination(&places, &columns)));
        }
    }

    #[test]
    fn long_weights_are_found_too() {
        let long = Rational::from((1_234_567_890_123_456_789_i64, 1000));
        let column = vec![(0, -long.clone()), (1, 1.into())];
        assert_eq!(null_weights(2, vec![column]), [[(0, 1.into()), (1, long)]]);
    }
}
