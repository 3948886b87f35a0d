//! Gaussian elimination that keeps to the entries which are not zero.
//!
//! It takes the column with the fewest entries each time, and hands over to dense elimination once
//! what is left has filled in.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use nalgebra::DMatrix;
use rustc_hash::FxHashMap;

use super::{Lu, Pivoting};

/// The least share of the largest entry in its column that a pivot may be.
const THRESHOLD: f64 = 0.05;
/// How many steps of dense elimination cost as much as one of sparse elimination.
const DENSE_GAIN: usize = 40;

type Row = Vec<(usize, f64)>;

/// The square matrix with these rows. Entries in one place add up.
pub(crate) fn to_dense(rows: &[Row]) -> DMatrix<f64> {
    let mut matrix = DMatrix::zeros(rows.len(), rows.len());
    for (i, row) in rows.iter().enumerate() {
        row.iter().for_each(|&(j, entry)| matrix[(i, j)] += entry);
    }
    matrix
}

pub(super) fn times(rows: &[Row], vector: &[f64]) -> Vec<f64> {
    rows.iter().map(|row| dot(row, vector)).collect()
}

fn dot(row: &[(usize, f64)], vector: &[f64]) -> f64 {
    row.iter().map(|&(j, entry)| entry * vector[j]).sum()
}

/// The triangular factors of a square matrix.
pub(crate) struct Factors {
    steps: Vec<Step>,
    /// The rows and the columns that were left to dense elimination, and their factors.
    rest: (Vec<usize>, Vec<usize>, Lu),
}

struct Step {
    row: usize,
    column: usize,
    pivot: f64,
    /// The other entries of the pivot's row.
    upper: Row,
    /// The multiples of that row that were taken from others.
    lower: Row,
}

impl Factors {
    /// Entries in one place add up. `None` if a pivot is zero or not finite.
    pub fn new(rows: &[Row], pivoting: Pivoting) -> Option<Self> {
        let (mut left, mut steps) = (Active::new(rows), Vec::new());
        while let Some(column) = left.sparsest_column() {
            let row = if pivoting == Pivoting::BySize { left.pivot_row(column)? } else { column };
            let work =
                (left.rows[row].len().checked_sub(1)?) * (left.counts[column].checked_sub(1)?);
            if DENSE_GAIN * work > (rows.len() - steps.len()).pow(2) {
                break;
            }
            steps.push(left.eliminate(row, column)?);
        }
        let open = |done: &[bool]| (0..done.len()).filter(|&i| !done[i]).collect::<Vec<_>>();
        let (rows, columns) = (open(&left.row_is_done), open(&left.column_is_done));
        let mut rest = DMatrix::zeros(rows.len(), rows.len());
        for (i, &row) in rows.iter().enumerate() {
            for (column, entry) in &left.rows[row] {
                rest[(i, columns.binary_search(column).ok()?)] = *entry;
            }
        }
        Some(Self { steps, rest: (rows, columns, Lu::new(rest, pivoting)?) })
    }

    /// The x for which the matrix times x is `right`.
    pub fn solve(&self, mut right: Vec<f64>) -> Vec<f64> {
        for step in &self.steps {
            let value = right[step.row];
            step.lower.iter().for_each(|&(row, times)| right[row] -= times * value);
        }
        let (rows, columns, factors) = &self.rest;
        let mut solution = vec![0.0; right.len()];
        let found = factors.solve(DMatrix::from_fn(rows.len(), 1, |i, _| right[rows[i]]));
        columns.iter().zip(&found).for_each(|(&column, &value)| solution[column] = value);
        for step in self.steps.iter().rev() {
            solution[step.column] = (right[step.row] - dot(&step.upper, &solution)) / step.pivot;
        }
        solution
    }

    /// The products that one solution takes.
    #[cfg(test)]
    pub(super) fn size(&self) -> usize {
        let entries = self.steps.iter().map(|step| 1 + step.upper.len() + step.lower.len());
        entries.sum::<usize>() + self.rest.0.len().pow(2)
    }
}

/// What is still to be eliminated.
struct Active {
    rows: Vec<FxHashMap<usize, f64>>,
    /// One over the first size of each row, so that a long sum does not pass for a good pivot.
    scales: Vec<f64>,
    /// The rows that have or had an entry in each column.
    holders: Vec<Vec<usize>>,
    counts: Vec<usize>,
    /// Columns by their counts, of which only the present ones are valid.
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    row_is_done: Vec<bool>,
    column_is_done: Vec<bool>,
}

impl Active {
    fn new(given: &[Row]) -> Self {
        let size = given.len();
        let scale = |row: &Row| row.iter().map(|(_, entry)| entry.abs()).sum::<f64>().recip();
        let room = |row: &Row| FxHashMap::with_capacity_and_hasher(row.len(), Default::default());
        let mut active = Self {
            rows: given.iter().map(room).collect(),
            scales: given.iter().map(scale).collect(),
            holders: vec![Vec::new(); size],
            counts: vec![0; size],
            queue: BinaryHeap::new(),
            row_is_done: vec![false; size],
            column_is_done: vec![false; size],
        };
        for (i, row) in given.iter().enumerate() {
            row.iter().filter(|(_, entry)| *entry != 0.0).for_each(|&(j, x)| active.add(i, j, x));
        }
        active.queue = active.counts.iter().copied().zip(0..).map(Reverse).collect();
        active
    }

    fn add(&mut self, row: usize, column: usize, value: f64) {
        *self.rows[row].entry(column).or_insert_with(|| {
            self.holders[column].push(row);
            self.counts[column] += 1;
            0.0
        }) += value;
    }

    fn sparsest_column(&mut self) -> Option<usize> {
        let mut queued = std::iter::from_fn(|| self.queue.pop()).map(|Reverse(pair)| pair);
        let found = queued.find(|&(count, j)| !self.column_is_done[j] && count == self.counts[j]);
        found.map(|(_, column)| column)
    }

    /// The shortest row whose entry in `column` is large enough.
    fn pivot_row(&self, column: usize) -> Option<usize> {
        let rows = self.holders[column].iter().copied().filter(|&i| !self.row_is_done[i]);
        let size = |i: usize| self.rows[i][&column].abs() * self.scales[i];
        let least = THRESHOLD * rows.clone().map(size).fold(0.0, f64::max);
        rows.filter(|&i| size(i) >= least).min_by_key(|&i| (self.rows[i].len(), i != column))
    }

    fn eliminate(&mut self, row: usize, column: usize) -> Option<Step> {
        let mut entries = std::mem::take(&mut self.rows[row]);
        let pivot = entries.remove(&column).filter(|pivot| pivot.is_normal())?;
        let (upper, mut lower): (Row, Row) = (entries.into_iter().collect(), Vec::new());
        (self.row_is_done[row], self.column_is_done[column]) = (true, true);
        for other in std::mem::take(&mut self.holders[column]) {
            if let Some(entry) = self.rows[other].remove(&column) {
                let times = entry / pivot;
                upper.iter().for_each(|&(j, value)| self.add(other, j, -times * value));
                lower.push((other, times));
            }
        }
        for &(j, _) in &upper {
            self.counts[j] -= 1;
            self.queue.push(Reverse((self.counts[j], j)));
        }
        Some(Step { row, column, pivot, upper, lower })
    }
}

/// Whether the smallest eigenvalue is more than `share` of the largest in size, as far as the
/// growth of a vector under the matrix and under its inverse tells.
pub(crate) fn is_regular(rows: &[Row], share: f64) -> bool {
    const STEPS: usize = 12;
    let growth = |apply: &dyn Fn(Vec<f64>) -> Vec<f64>| {
        let mut random = fastrand::Rng::with_seed(1);
        let start: Vec<f64> = rows.iter().map(|_| random.f64() - 0.5).collect();
        let step = |(vector, _): (Vec<f64>, f64), _| {
            let next = apply(vector);
            let size = next.iter().map(|x| x * x).sum::<f64>().sqrt();
            (next.into_iter().map(|x| x / size).collect(), size)
        };
        (0..STEPS).fold((start, 0.0), step).1
    };
    Factors::new(rows, Pivoting::BySize).is_some_and(|factors| {
        share * growth(&|x| times(rows, &x)) * growth(&|x| factors.solve(x)) < 1.0
    })
}
