//! The spectral radius of F V⁻¹.
//!
//! Where F is not negative and V is an M-matrix, it is the least σ past which σ V − F is an
//! M-matrix too. Sparse elimination then finds it without the other eigenvalues.

use nalgebra::DMatrix;

use super::sparse::times;
use super::{Factors, Pivoting, SMALL, eigenvalues, to_dense};
use crate::matrices::{Rows, columns};

/// The most steps of Noda's iteration.
const STEPS: usize = 60;
/// The relative distance from the radius at which σ V − F is safely on one side of singular.
const MARGIN: f64 = 1e-12;

/// The spectral radius of F V⁻¹, from the entries of two square matrices, row by row.
///
/// `None` if V is singular or an entry is not finite.
pub fn reproduction_number(f: &[f64], v: &[f64]) -> Option<f64> {
    let size = f.len().isqrt();
    let rows = |entries: &[f64]| -> Rows<f64> {
        let row = |row: &[f64]| (0..).zip(row.iter().copied()).filter(|(_, x)| *x != 0.0).collect();
        entries.chunks(size.max(1)).map(row).collect()
    };
    let fits = v.len() == f.len() && size * size == f.len();
    fits.then(|| Generation { f: rows(f), v: rows(v) })?.radius()
}

/// The matrices F and V.
pub(crate) struct Generation {
    pub f: Rows<f64>,
    pub v: Rows<f64>,
}

impl Generation {
    /// The spectral radius of F V⁻¹. `None` if V is singular or an entry is not finite.
    pub fn radius(&self) -> Option<f64> {
        if self.f.iter().chain(&self.v).flatten().any(|(_, entry)| !entry.is_finite()) {
            return None;
        }
        let sparse = (self.f.len() > SMALL).then(|| self.perron_root()).flatten();
        sparse.or_else(|| self.by_eigenvalues())
    }

    /// The states that infections enter. The other rows of F V⁻¹ are zero.
    fn entered(&self) -> Vec<usize> {
        (0..self.f.len()).filter(|&i| self.f[i].iter().any(|(_, entry)| *entry != 0.0)).collect()
    }

    pub(super) fn by_eigenvalues(&self) -> Option<f64> {
        let entered = self.entered();
        let arrivals =
            DMatrix::from_fn(self.f.len(), entered.len(), |i, j| f64::from(i == entered[j]));
        let stays = to_dense(&self.v).lu().solve(&arrivals)?;
        let next = to_dense(&self.f).select_rows(&entered) * stays;
        Some(eigenvalues(&next)?.iter().map(|(re, im)| re.hypot(*im)).fold(0.0, f64::max))
    }

    /// The factors of σ V − F.
    fn shifted(&self, sigma: f64) -> Option<Factors> {
        let rows = self.f.iter().zip(&self.v).map(|(f, v)| {
            v.iter().map(|&(j, x)| (j, sigma * x)).chain(f.iter().map(|&(j, x)| (j, -x))).collect()
        });
        Factors::new(&rows.collect::<Vec<_>>(), Pivoting::Diagonal)
    }

    fn is_cooperative(&self) -> bool {
        self.f.iter().flatten().all(|(_, entry)| *entry >= 0.0) && decay_time(&self.v).is_some()
    }

    /// The radius by Noda's iteration (*Numerische Mathematik* 17, 1971), if the signs are right.
    ///
    /// For positive x, the largest ratio of F V⁻¹ x to x bounds the radius from above. That bound
    /// is the next shift of an inverse iteration, and is accepted once a test bounds it from below.
    pub(super) fn perron_root(&self) -> Option<f64> {
        let stays = self.is_cooperative().then(|| Factors::new(&self.v, Pivoting::Diagonal))??;
        let (entered, size) = (self.entered(), self.f.len());
        let (mut x, mut bound) = (vec![0.0; size], f64::INFINITY);
        entered.iter().for_each(|&i| x[i] = 1.0);
        for _ in 0..STEPS {
            let image = times(&self.f, &stays.solve(x.clone()));
            let ratios = entered.iter().map(|&i| image[i] / x[i]);
            let next = ratios.clone().fold(0.0, f64::max);
            let has_settled = next >= bound * (1.0 - 4.0 * f64::EPSILON);
            bound = bound.min(next);
            if ratios.fold(bound, f64::min) >= bound * (1.0 - 16.0 * f64::EPSILON) {
                return Some(bound);
            }
            if has_settled {
                let below = self.shifted(bound * (1.0 - MARGIN))?.solve(vec![1.0; size]);
                return below.iter().any(|&entry| entry < 0.0).then_some(bound);
            }
            let gained = times(&self.f, &self.shifted(bound * (1.0 + MARGIN))?.solve(x.clone()));
            let largest = entered.iter().map(|&i| x[i] + gained[i]).fold(0.0, f64::max);
            entered.iter().for_each(|&i| x[i] = ((x[i] + gained[i]) / largest).max(1e-280));
        }
        None
    }

    /// The vectors u and w with uᵀ (F − ρ V) = 0 and (F − ρ V) w = 0 for the `radius` ρ, if the
    /// signs are right.
    pub fn modes(&self, radius: f64) -> Option<[Vec<f64>; 2]> {
        let size = self.f.len();
        let mode = |pair: &Self| {
            let factors = pair.shifted(radius * (1.0 + MARGIN))?;
            let step = |mode: Vec<f64>, _| {
                let next = factors.solve(times(&pair.f, &mode));
                let total: f64 = next.iter().sum();
                next.into_iter().map(|entry| entry / total).collect()
            };
            Some((0..3).fold(vec![1.0; size], step)).filter(|mode| mode.iter().all(|&x| x >= 0.0))
        };
        let transposed = Self { f: columns(&self.f, size), v: columns(&self.v, size) };
        self.is_cooperative().then(|| Some([mode(&transposed)?, mode(self)?]))?
    }
}

/// For an M-matrix A, a time τ such that x′ = −A x decays at least as fast as exp(−t/τ). `None`
/// for any other matrix.
pub(crate) fn decay_time(rows: &[Vec<(usize, f64)>]) -> Option<f64> {
    let has_signs =
        |(i, row): (usize, &Vec<(usize, f64)>)| row.iter().all(|&(j, x)| j == i || x <= 0.0);
    let factors = rows
        .iter()
        .enumerate()
        .all(has_signs)
        .then(|| Factors::new(rows, Pivoting::Diagonal))??;
    let times = factors.solve(vec![1.0; rows.len()]);
    times.into_iter().try_fold(0.0, |longest: f64, time| (time > 0.0).then(|| longest.max(time)))
}
