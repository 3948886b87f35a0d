//! Gauss-Jordan elimination, and what follows from it.

use super::{Matrix, nonzero};
use crate::{Budget, Exact, Failure, Field};

/// A reduced row echelon form.
#[derive(Clone, Debug)]
pub struct Echelon<T> {
    /// The reduced matrix. Its rows after the last pivot are zero.
    pub matrix: Matrix<T>,
    /// The column of each row's leading 1. These are the first columns that span the others.
    pub pivots: Vec<usize>,
}

impl<T: Field> Matrix<T> {
    /// The reduced row echelon form.
    pub fn echelon(&self) -> Exact<Echelon<T>> {
        let mut matrix = self.clone();
        match self.rational() {
            Some(dense) => {
                let entries = dense.echelon().entries().into_iter();
                matrix.entries = entries.map(|value| self.zero.embed(value)).collect();
            }
            None => matrix.eliminate()?,
        }
        let pivots = matrix.rows().filter_map(|row| Some(nonzero(row).next()?.0)).collect();
        Ok(Echelon { matrix, pivots })
    }

    fn eliminate(&mut self) -> Exact<()> {
        let (mut rank, mut steps) = (0, 0);
        for column in 0..self.width {
            // The simplest pivot in the sparsest row keeps the other entries short.
            let cost = |&i: &usize| self[(i, column)].weight() * nonzero(self.row(i)).count();
            let candidates = (rank..self.height).filter(|&i| !self[(i, column)].is_zero());
            let Some(chosen) = candidates.min_by_key(cost) else { continue };
            for j in 0..self.width {
                self.entries.swap(rank * self.width + j, chosen * self.width + j);
            }
            let scale = self[(rank, column)].reciprocal()?;
            let pivot_row: Vec<(usize, T)> = nonzero(self.row(rank))
                .map(|(j, entry)| Ok((j, entry.times(&scale)?)))
                .collect::<Exact<_>>()?;
            for i in (0..self.height).filter(|&i| i != rank) {
                let multiple = self[(i, column)].clone();
                for (j, entry) in pivot_row.iter().filter(|_| !multiple.is_zero()) {
                    self[(i, *j)] = self[(i, *j)].minus(&multiple.times(entry)?)?;
                    steps += 10;
                }
                Budget::default().allow_work(steps)?;
            }
            pivot_row.into_iter().for_each(|(j, entry)| self[(rank, j)] = entry);
            rank += 1;
        }
        Ok(())
    }

    /// A basis of the vectors that this maps to zero. Each has a 1 where the others have 0.
    pub fn null_space(&self) -> Exact<Vec<Vec<T>>> {
        let Echelon { matrix, pivots } = self.echelon()?;
        let vector = |free: usize| {
            let mut vector = vec![self.zero.clone(); self.width];
            vector[free] = self.zero.constant(1);
            for (row, &pivot) in pivots.iter().enumerate() {
                vector[pivot] = matrix[(row, free)].negated();
            }
            vector
        };
        Ok((0..self.width).filter(|column| !pivots.contains(column)).map(vector).collect())
    }

    /// The X for which this times X is `right`.
    ///
    /// # Errors
    /// [`Failure::Undefined`] unless there is exactly one.
    pub fn solve(&self, right: &Self) -> Exact<Self> {
        let Echelon { matrix, pivots } = self.beside(right).echelon()?;
        if !pivots.iter().copied().eq(0..self.width) {
            return Err(Failure::Undefined);
        }
        Ok(matrix.select(&pivots, &(self.width..matrix.width).collect::<Vec<_>>()))
    }

    /// The inverse.
    ///
    /// # Errors
    /// [`Failure::Undefined`] for a singular matrix.
    pub fn inverse(&self) -> Exact<Self> {
        self.solve(&Self::identity(self.zero.clone(), self.height))
    }
}
