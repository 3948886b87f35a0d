//! Limited-memory BFGS on the controls that are not held by a bound.

use std::collections::VecDeque;

/// How many earlier sweeps are remembered.
const MEMORY: usize = 6;

/// What earlier sweeps showed of J's curvature: changes of the controls and of the gradient.
#[derive(Default)]
pub(super) struct Secants {
    /// The newest first.
    pairs: VecDeque<[Vec<f64>; 2]>,
    /// Forgotten pairs, whose memory is used again.
    spare: Vec<[Vec<f64>; 2]>,
}

impl Secants {
    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }

    pub fn clear(&mut self) {
        self.spare.extend(self.pairs.drain(..));
    }

    /// Remembers the change between two sweeps' controls and gradients.
    pub fn push(&mut self, old: [&[f64]; 2], new: [&[f64]; 2]) {
        let oldest =
            if self.pairs.len() == MEMORY { self.pairs.pop_back() } else { self.spare.pop() };
        let mut pair = oldest.unwrap_or_default();
        for ((change, old), new) in pair.iter_mut().zip(old).zip(new) {
            change.clear();
            change.extend(new.iter().zip(old).map(|(new, old)| new - old));
        }
        self.pairs.push_front(pair);
    }

    /// The share of the plain update that suits the newest change, where `compliance` is one over
    /// the curvature of H and `free` is 1 for a control that counts and 0 for one that does not.
    pub fn damping(&self, compliance: &[f64], free: &[f64]) -> Option<f64> {
        let [s, y] = self.pairs.front()?;
        let stiffness =
            sum_of(y, compliance, free, |y, compliance, free| y * y * compliance * free);
        Some(sum_of(s, y, free, |s, y, free| s * y * free) / stiffness)
            .filter(|share| *share > 0.0 && share.is_finite())
    }

    /// Multiplies `vector`, which is 0 where a control is not free, by the inverse of J's estimated
    /// Hessian: the two-loop recursion (Nocedal and Wright, algorithm 7.4).
    pub fn solve(&self, damping: f64, compliance: &[f64], free: &[f64], vector: &mut [f64]) {
        let mut factors = [None; MEMORY];
        for ([s, y], factors) in self.pairs.iter().zip(&mut factors) {
            let curvature = sum_of(s, y, free, |s, y, free| s * y * free);
            if curvature > 0.0 {
                let amount = dot(s, vector) / curvature;
                add_where(free, -amount, y, vector);
                *factors = Some((curvature, amount));
            }
        }
        vector
            .iter_mut()
            .zip(compliance)
            .for_each(|(value, compliance)| *value *= damping * compliance);
        for ([s, y], factors) in self.pairs.iter().zip(&factors).rev() {
            if let Some((curvature, amount)) = factors {
                add_where(free, amount - dot(y, vector) / curvature, s, vector);
            }
        }
    }
}

fn add_where(free: &[f64], amount: f64, change: &[f64], vector: &mut [f64]) {
    for ((value, change), free) in vector.iter_mut().zip(change).zip(free) {
        *value += amount * change * free;
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_of(a, b, b, |a, b, _| a * b)
}

/// Σ term(aᵢ, bᵢ, cᵢ), in several running sums so that it is vectorised.
#[inline(always)]
pub(super) fn sum_of(a: &[f64], b: &[f64], c: &[f64], term: impl Fn(f64, f64, f64) -> f64) -> f64 {
    let [(a, a_rest), (b, b_rest), (c, c_rest)] = [a, b, c].map(<[f64]>::as_chunks::<8>);
    let mut sums = [0.0; 8];
    for ((a, b), c) in a.iter().zip(b).zip(c) {
        for lane in 0..8 {
            sums[lane] += term(a[lane], b[lane], c[lane]);
        }
    }
    let rest = a_rest.iter().zip(b_rest).zip(c_rest).map(|((&a, &b), &c)| term(a, b, c));
    sums.into_iter().chain(rest).sum()
}
