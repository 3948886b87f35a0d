//! Symbolic determinants by expansion in minors.
//!
//! On the sparse matrices of compartment models this beats elimination: it never divides, and no
//! intermediate result is larger than a minor (Gentleman and Johnson, 1976).

use std::collections::BTreeMap;

use rug::Rational;

use super::Matrix;
use crate::outcome::allow;
use crate::{Exact, Polynomial, RationalFunction};

/// A polynomial in s, as its coefficients from the constant up. Zero may have none.
type Pencil = Vec<Polynomial>;

pub(crate) fn determinant_by_minors(matrix: &Matrix<RationalFunction>) -> Exact<RationalFunction> {
    let (mut rows, mut scale) = (Vec::new(), matrix.zero.denominator().clone());
    for row in matrix.rows() {
        let (common, cleared) = clear_denominators(row)?;
        scale = scale.times(&common)?;
        rows.push(cleared.into_iter().map(|entry| vec![entry]).collect());
    }
    let value = expand(&rows)?.pop().unwrap_or_else(|| matrix.zero.numerator().clone());
    RationalFunction::new(value, scale)
}

pub(crate) fn characteristic_by_minors(
    matrix: &Matrix<RationalFunction>,
) -> Exact<Vec<RationalFunction>> {
    let mut rows = Vec::new();
    for (diagonal, row) in matrix.rows().enumerate() {
        let (common, cleared) = clear_denominators(row)?;
        let mut row: Vec<Pencil> = cleared.iter().map(|entry| vec![entry.negated()]).collect();
        row[diagonal].push(common);
        rows.push(row);
    }
    let pencil = expand(&rows)?;
    let leading = &pencil[matrix.height];
    pencil.iter().rev().map(|part| RationalFunction::new(part.clone(), leading.clone())).collect()
}

/// The least common denominator of a row that is not empty, and the row times it.
fn clear_denominators(row: &[RationalFunction]) -> Exact<(Polynomial, Vec<Polynomial>)> {
    let mut common = row[0].denominator().clone();
    for entry in &row[1..] {
        let [_, _, missing] = common.cofactors(entry.denominator())?;
        common = common.times(&missing)?;
    }
    let clear =
        |entry: &RationalFunction| entry.numerator().times(&common.quotient(entry.denominator())?);
    let cleared = row.iter().map(clear).collect::<Exact<_>>()?;
    Ok((common, cleared))
}

/// The determinant of a matrix that is not empty. The minors of the first rows are kept by their
/// sets of columns, and those that leave out a column which no later row can fill are dropped.
fn expand(rows: &[Vec<Pencil>]) -> Exact<Pencil> {
    allow(rows.len() < u128::BITS as usize)?;
    let ring = rows[0][0][0].ring();
    let filled = |row: &Vec<Pencil>| -> Vec<usize> {
        (0..row.len()).filter(|&j| row[j].iter().any(|part| !part.is_zero())).collect()
    };
    let everything = (1u128 << rows.len()) - 1;
    let mut minors = BTreeMap::from([(0u128, vec![ring.constant(Rational::ONE)])]);
    let mut work = 0;
    for (i, row) in rows.iter().enumerate() {
        let later = rows[i + 1..].iter().flat_map(filled).fold(0u128, |set, j| set | 1 << j);
        let mut larger: BTreeMap<u128, Pencil> = BTreeMap::new();
        for column in filled(row) {
            let negated: Pencil = row[column].iter().map(Polynomial::negated).collect();
            for (used, minor) in &minors {
                let columns = used | 1 << column;
                if columns != *used && columns | later == everything {
                    let odd = (used >> column).count_ones() % 2 == 1;
                    let entry = if odd { &negated } else { &row[column] };
                    work += add_product(larger.entry(columns).or_default(), entry, minor)?;
                    ring.budget().allow_work(work)?;
                }
            }
        }
        minors = larger;
    }
    Ok(minors.remove(&everything).unwrap_or_default())
}

/// Adds a product to `total`, and returns its cost in products of terms.
fn add_product(total: &mut Pencil, left: &Pencil, right: &Pencil) -> Exact<usize> {
    const OVERHEAD: usize = 10;
    let mut work = 0;
    for (i, a) in left.iter().enumerate() {
        for (j, b) in right.iter().enumerate() {
            let product = a.times(b)?;
            work += OVERHEAD + a.term_count() * b.term_count();
            match total.get_mut(i + j) {
                Some(sum) => *sum = sum.plus(&product)?,
                None => total.push(product),
            }
        }
    }
    Ok(work)
}
