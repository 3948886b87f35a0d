//! Gaussian elimination in blocks, so that nearly all the work is in products of matrices.

use std::ops::Range;

use nalgebra::{DMatrix, DMatrixView, DMatrixViewMut};

/// The columns that are eliminated together.
const BLOCK: usize = 48;

/// How pivots are chosen.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pivoting {
    /// By their size.
    BySize,
    /// On the diagonal, which for an M-matrix gets even the tiny entries of a solution right.
    Diagonal,
}

/// The factors L and U of a square matrix with its rows exchanged.
pub(crate) struct Lu {
    factors: DMatrix<f64>,
    /// The row that each was exchanged with, in turn.
    swaps: Vec<usize>,
}

impl Lu {
    /// `None` if a pivot is zero or not finite.
    pub fn new(mut a: DMatrix<f64>, pivoting: Pivoting) -> Option<Self> {
        let (size, mut swaps) = (a.nrows(), Vec::new());
        for start in (0..size).step_by(BLOCK) {
            let end = size.min(start + BLOCK);
            for k in start..end {
                let largest = || k + a.view_range(k.., k).iamax();
                swaps.push(if pivoting == Pivoting::BySize { largest() } else { k });
                a.swap_rows(k, swaps[k]);
                let pivot = Some(a[(k, k)]).filter(|pivot| pivot.is_normal())?;
                let (left, right) = a.as_mut_slice().split_at_mut((k + 1) * size);
                let multiples = &mut left[k * size + k + 1..];
                multiples.iter_mut().for_each(|entry| *entry /= pivot);
                for column in right.chunks_exact_mut(size).take(end - k - 1) {
                    let times = column[k];
                    subtract(&mut column[k + 1..], times, multiples);
                }
            }
            let (panel, right) = a.as_mut_slice().split_at_mut(end * size);
            forward(&panel[start * size..], right, size, start);
        }
        Some(Self { factors: a, swaps })
    }

    /// The X for which the matrix times X is `right`.
    pub fn solve(&self, mut right: DMatrix<f64>) -> DMatrix<f64> {
        let size = self.factors.nrows();
        self.swaps.iter().enumerate().for_each(|(k, &other)| right.swap_rows(k, other));
        let panels = self.factors.as_slice().chunks(BLOCK * size.max(1)).enumerate();
        panels.clone().for_each(|(k, panel)| forward(panel, right.as_mut_slice(), size, k * BLOCK));
        panels.rev().for_each(|(k, panel)| backward(panel, right.as_mut_slice(), size, k * BLOCK));
        right
    }

    pub fn inverse(matrix: &DMatrix<f64>) -> Option<DMatrix<f64>> {
        let identity = DMatrix::identity(matrix.nrows(), matrix.nrows());
        Some(Self::new(matrix.clone(), Pivoting::BySize)?.solve(identity))
    }
}

pub(super) fn subtract(target: &mut [f64], times: f64, source: &[f64]) {
    if times != 0.0 {
        target.iter_mut().zip(source).for_each(|(entry, part)| *entry -= times * part);
    }
}

/// Eliminates in `right` with the columns of L from `start` on that `panel` holds.
fn forward(panel: &[f64], right: &mut [f64], size: usize, start: usize) {
    let end = start + panel.len() / size;
    for column in right.chunks_exact_mut(size) {
        for (k, lower) in (start..).zip(panel.chunks_exact(size)) {
            let times = column[k];
            subtract(&mut column[k + 1..end], times, &lower[k + 1..end]);
        }
    }
    update(panel, right, size, start, end..size);
}

/// The same with those of U.
fn backward(panel: &[f64], right: &mut [f64], size: usize, start: usize) {
    for column in right.chunks_exact_mut(size) {
        for (offset, upper) in panel.chunks_exact(size).enumerate().rev() {
            let k = start + offset;
            column[k] /= upper[k];
            let times = column[k];
            subtract(&mut column[start..k], times, &upper[start..k]);
        }
    }
    update(panel, right, size, start, 0..start);
}

/// Takes from these `rows` of `right` those of `panel` times the rows of `right` from `start` on.
fn update(panel: &[f64], right: &mut [f64], size: usize, start: usize, rows: Range<usize>) {
    let (width, count) = (panel.len() / size, right.len() / size);
    if !rows.is_empty() && count > 0 {
        let panel = DMatrixView::from_slice(panel, size, width);
        let mut right = DMatrixViewMut::from_slice(right, size, count);
        let solved = right.rows(start, width).into_owned();
        right.rows_range_mut(rows.clone()).gemm(-1.0, &panel.rows_range(rows), &solved, 1.0);
    }
}
