//! Matrices over any exact field.

mod blocks;
mod characteristic;
mod elimination;
mod minors;

use std::ops::{Index, IndexMut};

use rug::Rational;

pub use blocks::{linked_blocks, triangular_blocks};
pub(crate) use characteristic::berkowitz;
pub use elimination::Echelon;
pub(crate) use minors::{characteristic_by_minors, determinant_by_minors};

use crate::flint::Dense;
use crate::{Exact, Expr, Field, RationalFunction};

/// A matrix, indexed by `(row, column)`. Operations on shapes that do not fit panic.
///
/// Where every entry is a rational number, the work is done by FLINT's modular methods.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix<T> {
    height: usize,
    width: usize,
    entries: Vec<T>,
    /// Tells the field even when there is no entry.
    zero: T,
}

impl<T: Field> Matrix<T> {
    /// The matrix with `entry(row, column)` at each place, over the field that has this `zero`.
    pub fn from_fn(
        zero: T,
        height: usize,
        width: usize,
        mut entry: impl FnMut(usize, usize) -> T,
    ) -> Self {
        let entries =
            (0..height * width).map(|place| entry(place / width, place % width)).collect();
        Self { height, width, entries, zero }
    }

    /// The matrix with these rows, over the field that has this `zero`.
    pub fn from_rows(zero: T, rows: Vec<Vec<T>>) -> Self {
        let (height, width) = (rows.len(), rows.first().map_or(0, Vec::len));
        assert!(rows.iter().all(|row| row.len() == width), "rows of different lengths");
        Self { height, width, entries: rows.into_iter().flatten().collect(), zero }
    }

    /// The matrix of what `entry` makes of each item of `rows`.
    pub fn convert<S>(
        zero: T,
        rows: &[Vec<S>],
        mut entry: impl FnMut(&S) -> Exact<T>,
    ) -> Exact<Self> {
        let rows: Exact<_> = rows.iter().map(|row| row.iter().map(&mut entry).collect()).collect();
        Ok(Self::from_rows(zero, rows?))
    }

    /// The identity, over the field that has this `zero`.
    pub fn identity(zero: T, size: usize) -> Self {
        Self::from_fn(zero.clone(), size, size, |i, j| zero.constant((i == j).into()))
    }

    /// The zero of the field.
    pub fn zero(&self) -> &T {
        &self.zero
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// One row.
    pub fn row(&self, row: usize) -> &[T] {
        &self.entries[row * self.width..][..self.width]
    }

    /// The rows.
    pub fn rows(&self) -> impl Iterator<Item = &[T]> {
        (0..self.height).map(|row| self.row(row))
    }

    /// The transpose.
    pub fn transposed(&self) -> Self {
        Self::from_fn(self.zero.clone(), self.width, self.height, |i, j| self[(j, i)].clone())
    }

    /// The entries in these rows and columns, in the order given.
    pub fn select(&self, rows: &[usize], columns: &[usize]) -> Self {
        let entry = |i: usize, j: usize| self[(rows[i], columns[j])].clone();
        Self::from_fn(self.zero.clone(), rows.len(), columns.len(), entry)
    }

    /// This with the columns of `other` to its right.
    pub fn beside(&self, other: &Self) -> Self {
        assert_eq!(self.height, other.height, "matrices of different heights");
        Self::from_fn(self.zero.clone(), self.height, self.width + other.width, |i, j| {
            if j < self.width { self[(i, j)].clone() } else { other[(i, j - self.width)].clone() }
        })
    }

    /// The product.
    pub fn times(&self, other: &Self) -> Exact<Self> {
        assert_eq!(self.width, other.height, "matrices that cannot be multiplied");
        let mut product =
            Self::from_fn(self.zero.clone(), self.height, other.width, |_, _| self.zero.clone());
        for i in 0..self.height {
            for (k, left) in nonzero(self.row(i)) {
                for (j, right) in nonzero(other.row(k)) {
                    product[(i, j)] = product[(i, j)].plus(&left.times(right)?)?;
                }
            }
        }
        Ok(product)
    }

    /// The same matrix for FLINT, if every entry is a rational number.
    fn rational(&self) -> Option<Dense> {
        let entries: Vec<Rational> =
            self.entries.iter().map(T::as_rational).collect::<Option<_>>()?;
        Some(Dense::new(self.height, self.width, &entries))
    }
}

/// The entries that are not zero, with their places.
fn nonzero<T: Field>(entries: &[T]) -> impl Iterator<Item = (usize, &T)> {
    entries.iter().enumerate().filter(|(_, entry)| !entry.is_zero())
}

impl Matrix<Rational> {
    pub(crate) fn dense(&self) -> Dense {
        Dense::new(self.height, self.width, &self.entries)
    }
}

impl Matrix<RationalFunction> {
    /// The entries as expressions in factors, row by row.
    pub fn to_factored_exprs(&self) -> Exact<Vec<Vec<Expr>>> {
        self.rows()
            .map(|row| row.iter().map(RationalFunction::to_factored_expr).collect())
            .collect()
    }
}

impl<T> Index<(usize, usize)> for Matrix<T> {
    type Output = T;
    fn index(&self, (row, column): (usize, usize)) -> &T {
        &self.entries[row * self.width..][..self.width][column]
    }
}

impl<T> IndexMut<(usize, usize)> for Matrix<T> {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut T {
        &mut self.entries[row * self.width..][..self.width][column]
    }
}
