//! Francis's QR iteration for eigenvalues alone (Golub and Van Loan, *Matrix Computations*, 7.5).
//!
//! Unlike a Schur decomposition it forms no vectors, and touches only the rows and columns that
//! have not converged.

use nalgebra::DMatrix;

use super::dense::subtract;
use super::eigenvalues::of_two_rows;

/// The reflections that are gathered before they are applied to the columns far to the right.
const WINDOW: usize = 40;
/// The most sweeps for one eigenvalue or pair.
const SWEEPS: usize = 300;

/// The eigenvalues as (re, im), unless the iteration does not converge.
pub(super) fn eigenvalues(matrix: &DMatrix<f64>) -> Option<Vec<(f64, f64)>> {
    // A power of two keeps products in range, and rounds nothing.
    let scale = Some(matrix.amax().log2().ceil().exp2()).filter(|scale| scale.is_normal())?;
    let mut reduced = matrix / scale;
    reduce(&mut reduced);
    // The last reflection of a sweep has a third entry of 0, for which there is one more row.
    let size = matrix.nrows();
    let mut form = Form { entries: reduced.resize(size + 1, size + 1, 0.0) };
    let (mut found, mut sweeps) = (Vec::new(), 0);
    while let Some(last) = (size - found.len()).checked_sub(1) {
        let first = form.split(last, sweeps);
        match last - first {
            0 => found.push((form.entries[(last, last)], 0.0)),
            1 => found.extend(of_two_rows(&form.entries, first)),
            _ if sweeps == SWEEPS => return None,
            _ => form.sweep(first, last, sweeps),
        }
        sweeps = if last - first > 1 { sweeps + 1 } else { 0 };
    }
    Some(found.into_iter().map(|(re, im)| (re * scale, im * scale)).collect())
}

/// Makes `vector` the v, with a first entry of 1, for which I − τ v vᵀ takes it to a multiple of
/// the first axis. It returns that multiple and τ.
fn reflection(vector: &mut [f64]) -> (f64, f64) {
    let largest = vector.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
    if !largest.is_normal() {
        return (0.0, 0.0);
    }
    let length = largest * vector.iter().map(|x| (x / largest).powi(2)).sum::<f64>().sqrt();
    let (first, image) = (vector[0], -length.copysign(vector[0]));
    vector.iter_mut().for_each(|x| *x /= first - image);
    vector[0] = 1.0;
    (image, (image - first) / image)
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<8>(), right.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in left.iter().zip(right) {
        (0..8).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// Clears what is below the subdiagonal by Householder's reflections.
fn reduce(matrix: &mut DMatrix<f64>) {
    let size = matrix.nrows();
    for top in 1..size - 1 {
        let (left, right) = matrix.as_mut_slice().split_at_mut(top * size);
        let below = &mut left[(top - 1) * size + top..];
        let Some(end @ 1..) = below.iter().rposition(|&entry| entry != 0.0) else { continue };
        let mut v = below[..=end].to_vec();
        let (image, tau) = reflection(&mut v);
        below.fill(0.0);
        below[0] = image;
        let mut moved = vec![0.0; size];
        for (j, column) in right.chunks_exact_mut(size).enumerate() {
            let part = &mut column[top..=top + end];
            subtract(part, tau * dot(part, &v), &v);
            subtract(&mut moved, v.get(j).map_or(0.0, |x| -tau * x), column);
        }
        right.chunks_exact_mut(size).zip(&v).for_each(|(column, &x)| subtract(column, x, &moved));
    }
}

/// A reflection of three rows or columns.
#[derive(Clone, Copy)]
struct Mirror {
    tau: f64,
    v: [f64; 3],
}

impl Mirror {
    #[inline]
    fn apply(self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        let along = self.tau * (x + self.v[1] * y + self.v[2] * z);
        [x - along, y - along * self.v[1], z - along * self.v[2]]
    }
}

/// An upper Hessenberg matrix.
struct Form {
    entries: DMatrix<f64>,
}

impl Form {
    /// The first row of the block that ends at `last`, below a negligible entry of the subdiagonal.
    /// After many `sweeps`, that is judged against the whole matrix and not its neighbours.
    fn split(&mut self, last: usize, sweeps: usize) -> usize {
        let h = &mut self.entries;
        let floor = if sweeps < 30 { f64::EPSILON } else { 1.0 };
        let is_negligible = |&k: &usize| {
            let beside = h[(k - 1, k - 1)].abs() + h[(k, k)].abs();
            h[(k, k - 1)].abs() <= f64::EPSILON * beside.max(floor)
        };
        let Some(first) = (1..=last).rev().find(is_negligible) else { return 0 };
        h[(first, first - 1)] = 0.0;
        first
    }

    /// The first column of (H − s₁)(H − s₂), for the eigenvalues of the last corner. Every tenth
    /// sweep takes other shifts, since those stall on cyclic matrices.
    fn bulge(&self, first: usize, last: usize, sweeps: usize) -> [f64; 3] {
        let h = &self.entries;
        let [(re, im), (other, _)] = if sweeps % 10 == 9 {
            let size = h[(last, last - 1)].abs() + h[(last - 1, last - 2)].abs();
            [(h[(last, last)] + 0.75 * size, 0.66 * size); 2]
        } else {
            of_two_rows(h, last - 1)
        };
        let (corner, below) = (h[(first, first)], h[(first + 1, first)]);
        [
            (corner - re) * (corner - other) + im * im + h[(first, first + 1)] * below,
            below * ((corner - re) + (h[(first + 1, first + 1)] - other)),
            below * h[(first + 2, first + 1)],
        ]
    }

    /// Chases a bulge from row `first` down to row `last`.
    fn sweep(&mut self, first: usize, last: usize, sweeps: usize) {
        let (bulge, height) = (self.bulge(first, last, sweeps), self.entries.nrows());
        let entries = self.entries.as_mut_slice();
        for start in (first..last).step_by(WINDOW) {
            let end = last.min(start + WINDOW);
            let (near, far) = entries[..(last + 2) * height].split_at_mut((end + 2) * height);
            let mut mirrors = Vec::with_capacity(WINDOW);
            for k in start..end {
                let mut v = bulge;
                let tau = if k == first {
                    reflection(&mut v).1
                } else {
                    let cleared = &mut near[(k - 1) * height + k..][..3];
                    v = [cleared[0], cleared[1], if k + 1 < last { cleared[2] } else { 0.0 }];
                    let (image, tau) = reflection(&mut v);
                    cleared.copy_from_slice(&[image, 0.0, 0.0]);
                    tau
                };
                let mirror = Mirror { tau, v };
                for column in near[k * height..].chunks_exact_mut(height) {
                    let part = &mut column[k..k + 3];
                    part.copy_from_slice(&mirror.apply([part[0], part[1], part[2]]));
                }
                reflect_columns(
                    &mut near[k * height..][..3 * height],
                    first..=last.min(k + 3),
                    mirror,
                );
                mirrors.push(mirror);
            }
            let mut groups = far.chunks_exact_mut(LANES * height);
            groups.by_ref().for_each(|group| reflect_rows::<LANES>(group, start, &mirrors));
            let rest = groups.into_remainder().chunks_exact_mut(height);
            rest.for_each(|column| reflect_rows::<1>(column, start, &mirrors));
        }
    }
}

/// The columns whose rows are reflected side by side, since each waits on its own last step.
const LANES: usize = 4;

fn reflect_columns(three: &mut [f64], rows: std::ops::RangeInclusive<usize>, mirror: Mirror) {
    let (x, rest) = three.split_at_mut(three.len() / 3);
    let (y, z) = rest.split_at_mut(x.len());
    for ((x, y), z) in x[rows.clone()].iter_mut().zip(&mut y[rows.clone()]).zip(&mut z[rows]) {
        [*x, *y, *z] = mirror.apply([*x, *y, *z]);
    }
}

/// Applies `mirrors` to N columns, the first at row `start` and each next one a row lower.
fn reflect_rows<const N: usize>(columns: &mut [f64], start: usize, mirrors: &[Mirror]) {
    let (count, mut columns) = (mirrors.len(), columns.chunks_exact_mut(columns.len() / N));
    let parts: [&mut [f64]; N] =
        std::array::from_fn(|_| &mut columns.next().expect("N columns")[start..start + count + 2]);
    let mut x: [f64; N] = std::array::from_fn(|lane| parts[lane][0]);
    let mut y: [f64; N] = std::array::from_fn(|lane| parts[lane][1]);
    for (k, mirror) in mirrors.iter().enumerate() {
        let z: [f64; N] = std::array::from_fn(|lane| parts[lane][k + 2]);
        let new: [[f64; 3]; N] =
            std::array::from_fn(|lane| mirror.apply([x[lane], y[lane], z[lane]]));
        (0..N).for_each(|lane| [parts[lane][k], x[lane], y[lane]] = new[lane]);
    }
    (0..N).for_each(|lane| [parts[lane][count], parts[lane][count + 1]] = [x[lane], y[lane]]);
}
