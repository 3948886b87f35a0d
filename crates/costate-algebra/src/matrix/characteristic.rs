//! Determinants and characteristic polynomials, one diagonal block at a time.

use super::{Matrix, nonzero, triangular_blocks};
use crate::{Budget, Exact, Field};

impl<T: Field> Matrix<T> {
    /// The indices of the diagonal blocks of a square matrix; see [`triangular_blocks`].
    pub fn blocks(&self) -> Vec<Vec<usize>> {
        assert_eq!(self.height, self.width, "a matrix that is not square");
        triangular_blocks(self.height, |i, j| !self[(i, j)].is_zero())
    }

    /// The determinant.
    pub fn determinant(&self) -> Exact<T> {
        self.blocks().iter().try_fold(self.zero.constant(1), |product, indices| {
            let block = self.select(indices, indices);
            product.times(&match block.rational() {
                Some(dense) => self.zero.embed(dense.determinant()),
                None => T::determinant_of(&block)?,
            })
        })
    }

    /// The coefficients [1, a₁, …, aₙ] of det(s I − A).
    pub fn characteristic(&self) -> Exact<Vec<T>> {
        let mut product = vec![self.zero.constant(1)];
        for (_, factor) in self.block_characteristics()? {
            product = convolve(&product, &factor, product.len() + factor.len() - 1)?;
        }
        Ok(product)
    }

    /// The indices and the characteristic polynomial [1, a₁, …] of each diagonal block.
    pub fn block_characteristics(&self) -> Exact<Vec<(Vec<usize>, Vec<T>)>> {
        let characteristic = |indices: Vec<usize>| {
            let block = self.select(&indices, &indices);
            let coefficients = match block.rational() {
                Some(dense) => {
                    let values = dense.characteristic().coefficients().into_iter().rev();
                    values.map(|value| self.zero.embed(value)).collect()
                }
                None => T::characteristic_of(&block)?,
            };
            Ok((indices, coefficients))
        };
        self.blocks().into_iter().map(characteristic).collect()
    }
}

/// The first `length` coefficients of the product of two polynomials, neither of them empty.
fn convolve<T: Field>(left: &[T], right: &[T], length: usize) -> Exact<Vec<T>> {
    let mut product = vec![left[0].constant(0); length];
    for (i, a) in nonzero(left) {
        for (j, b) in nonzero(right).take_while(|(j, _)| i + j < length) {
            product[i + j] = product[i + j].plus(&a.times(b)?)?;
        }
    }
    Ok(product)
}

/// The characteristic polynomial without a division (Berkowitz, 1984).
pub(crate) fn berkowitz<T: Field>(matrix: &Matrix<T>) -> Exact<Vec<T>> {
    let size = matrix.height;
    Budget::default().allow_work(size * size * nonzero(&matrix.entries).count())?;
    let mut polynomial = vec![matrix.zero.constant(1)];
    for corner in 0..size {
        let apply = |row: usize, vector: &[T]| {
            nonzero(&matrix.row(row)[..corner]).try_fold(matrix.zero.clone(), |sum, (j, entry)| {
                sum.plus(&entry.times(&vector[j])?)
            })
        };
        let mut column = vec![matrix.zero.constant(1), matrix[(corner, corner)].negated()];
        let mut vector: Vec<T> = (0..corner).map(|i| matrix[(i, corner)].clone()).collect();
        for power in 0..corner {
            if power > 0 {
                vector = (0..corner).map(|i| apply(i, &vector)).collect::<Exact<_>>()?;
            }
            column.push(apply(corner, &vector)?.negated());
        }
        polynomial = convolve(&column, &polynomial, corner + 2)?;
    }
    Ok(polynomial)
}
