//! Eigenvalues in floating point.

use costate_algebra::triangular_blocks;
use nalgebra::{DMatrix, DVector, Schur};

use super::{SMALL, hessenberg};

/// The eigenvalues of a square matrix as (re, im), from the largest real part down.
///
/// `None` if an entry is not finite or the iteration does not converge.
pub fn eigenvalues(matrix: &DMatrix<f64>) -> Option<Vec<(f64, f64)>> {
    if matrix.iter().any(|entry| !entry.is_finite()) {
        return None;
    }
    let mut found = Vec::new();
    for block in triangular_blocks(matrix.nrows(), |i, j| matrix[(i, j)] != 0.0) {
        let mut part =
            DMatrix::from_fn(block.len(), block.len(), |i, j| matrix[(block[i], block[j])]);
        balance(&mut part);
        found.extend(of_block(part)?);
    }
    sort_eigenvalues(&mut found);
    Some(found)
}

pub(crate) fn sort_eigenvalues(values: &mut [(f64, f64)]) {
    values.sort_by(|a, b| b.0.total_cmp(&a.0).then(b.1.total_cmp(&a.1)));
}

fn of_block(mut block: DMatrix<f64>) -> Option<Vec<(f64, f64)>> {
    let size = block.nrows();
    if size == 1 {
        return Some(vec![(block[(0, 0)], 0.0)]);
    }
    if let Some(found) = (size > SMALL).then(|| hessenberg::eigenvalues(&block)).flatten() {
        return Some(found);
    }
    let mut random = fastrand::Rng::with_seed(1);
    for tolerance in [1.0, 4.0, 64.0, 4096.0] {
        if let Some(schur) =
            Schur::try_new(block.clone(), tolerance * f64::EPSILON, 100 + 20 * size)
        {
            return Some(of_quasi_triangular(&schur.unpack().1));
        }
        // The iteration stalls on some cyclic matrices; a reflection breaks their symmetry.
        let normal = DVector::from_fn(size, |_, _| random.f64() - 0.5).normalize();
        let mirror = DMatrix::identity(size, size) - &normal * normal.transpose() * 2.0;
        block = &mirror * block * &mirror;
    }
    None
}

fn of_quasi_triangular(form: &DMatrix<f64>) -> Vec<(f64, f64)> {
    let mut found = Vec::new();
    while found.len() < form.nrows() {
        let i = found.len();
        if i + 1 == form.nrows() || form[(i + 1, i)] == 0.0 {
            found.push((form[(i, i)], 0.0));
        } else {
            found.extend(of_two_rows(form, i));
        }
    }
    found
}

/// The eigenvalues of the diagonal block in rows `i` and `i + 1`.
pub(super) fn of_two_rows(form: &DMatrix<f64>, i: usize) -> [(f64, f64); 2] {
    let (upper, lower) = (form[(i, i)], form[(i + 1, i + 1)]);
    let (mean, gap) = ((upper + lower) / 2.0, (upper - lower) / 2.0);
    let square = gap * gap + form[(i, i + 1)] * form[(i + 1, i)];
    let root = square.abs().sqrt();
    if square < 0.0 {
        [(mean, root), (mean, -root)]
    } else {
        [(mean + root, 0.0), (mean - root, 0.0)]
    }
}

/// Scales rows and columns by powers of two until their sizes match, which keeps the eigenvalues.
/// Entry (i, j) is multiplied by `scales[j] / scales[i]`, and the scales are returned.
pub(crate) fn balance(matrix: &mut DMatrix<f64>) -> Vec<f64> {
    let size = matrix.nrows();
    let mut scales = vec![1.0; size];
    for _ in 0..20 {
        let mut changed = false;
        for (i, scale) in scales.iter_mut().enumerate() {
            let off = |entry: &dyn Fn(usize) -> f64| {
                (0..size).filter(|&j| j != i).map(|j| entry(j).abs()).sum::<f64>()
            };
            let (column, row) = (off(&|j| matrix[(j, i)]), off(&|j| matrix[(i, j)]));
            let factor = ((row / column).log2() / 2.0).trunc().exp2();
            if factor.is_normal() && factor != 1.0 {
                matrix.column_mut(i).scale_mut(factor);
                matrix.row_mut(i).unscale_mut(factor);
                *scale *= factor;
                changed = true;
            }
        }
        if !changed {
            break;
        }
    }
    scales
}

/// The monic polynomial with these roots, from the highest power. Complex ones come in pairs.
pub(crate) fn polynomial_with_roots(roots: &[(f64, f64)]) -> Vec<f64> {
    let factors = roots.iter().filter(|(_, im)| *im >= 0.0).map(|&(re, im)| {
        if im == 0.0 { vec![1.0, -re] } else { vec![1.0, -2.0 * re, re * re + im * im] }
    });
    factors.fold(vec![1.0], |product, factor| {
        let mut next = vec![0.0; product.len() + factor.len() - 1];
        for (i, a) in product.iter().enumerate() {
            factor.iter().enumerate().for_each(|(j, b)| next[i + j] += a * b);
        }
        next
    })
}
