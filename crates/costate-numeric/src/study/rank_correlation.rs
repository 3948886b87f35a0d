//! Partial rank correlation coefficients, with their uncertainty.

use nalgebra::{DMatrix, DVector};

/// The 97.5% point of the standard normal distribution.
const NORMAL_975: f64 = 1.959_963_984_540_054;

/// The correlation between the ranks of one input and of the output, once the part of each that
/// the other inputs' ranks explain linearly has been removed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Correlation {
    /// The coefficient, from −1 to 1.
    pub value: f64,
    /// Its 95% confidence interval, by Fisher's transformation.
    pub interval: (f64, f64),
    /// The probability of a coefficient so far from 0 if the input has no effect, by the same.
    pub p_value: f64,
}

/// A coefficient for each column of `inputs`, which are as long as `output`.
///
/// `None` if there are fewer than three more samples than inputs, the output is constant, or the
/// inputs' ranks are linearly dependent.
pub fn partial_rank_correlations(inputs: &[Vec<f64>], output: &[f64]) -> Option<Vec<Correlation>> {
    let freedom = output.len().checked_sub(inputs.len() + 2).filter(|&freedom| freedom > 0)?;
    let columns: Vec<DVector<f64>> =
        inputs.iter().map(|column| standard_ranks(column)).collect::<Option<_>>()?;
    let (x, y) = (DMatrix::from_columns(&columns), standard_ranks(output)?);
    let precision = x.tr_mul(&x).cholesky()?.inverse();
    let slopes = &precision * x.tr_mul(&y);
    let unexplained = (y - x * &slopes).norm_squared().max(1e-24);
    let error = (freedom as f64).sqrt().recip();
    let correlation = |j: usize| {
        let value = slopes[j] / (slopes[j].powi(2) + unexplained * precision[(j, j)]).sqrt();
        let value = if slopes[j].abs() < 1e-12 { 0.0 } else { value };
        let z = value.atanh();
        let interval = ((z - NORMAL_975 * error).tanh(), (z + NORMAL_975 * error).tanh());
        Correlation { value, interval, p_value: two_sided_tail(z.abs() / error) }
    };
    Some((0..inputs.len()).map(correlation).collect())
}

/// The ranks, with ties sharing their mean, centred and scaled to length 1.
fn standard_ranks(values: &[f64]) -> Option<DVector<f64>> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let (mut ranks, mut below) = (DVector::zeros(values.len()), 0);
    for tied in order.chunk_by(|&a, &b| values[a] == values[b]) {
        let rank = below as f64 + (tied.len() as f64 - values.len() as f64) / 2.0;
        tied.iter().for_each(|&place| ranks[place] = rank);
        below += tied.len();
    }
    ranks.try_normalize(0.0)
}

/// P(|Z| > z) for a standard normal Z: by a series near 0, and Laplace's continued fraction beyond.
fn two_sided_tail(z: f64) -> f64 {
    let density = (-z * z / 2.0).exp() / std::f64::consts::TAU.sqrt();
    if z < 3.0 {
        let terms = (1..60)
            .scan(z, |term, k| Some(std::mem::replace(term, *term * z * z / f64::from(2 * k + 1))));
        return 1.0 - 2.0 * density * terms.sum::<f64>();
    }
    2.0 * density / (1..60).rev().fold(z, |tail, k| z + f64::from(k) / tail)
}
