//! The three-stage Radau IIA rule on [0, 1], which has order five and damps stiff modes.

use std::array;
use std::sync::LazyLock;

/// The number of collocation points in an interval.
pub(super) const STAGES: usize = 3;

const ROOT_6: f64 = 2.449_489_742_783_178;

/// The collocation points. The last is the interval's end.
pub(super) const NODES: [f64; STAGES] = [(4.0 - ROOT_6) / 10.0, (4.0 + ROOT_6) / 10.0, 1.0];

/// The weights of the quadrature on [`NODES`].
pub(super) const WEIGHTS: [f64; STAGES] =
    [(16.0 - ROOT_6) / 36.0, (16.0 + ROOT_6) / 36.0, 1.0 / 9.0];

/// The points that carry a state's polynomial: the interval's start, then [`NODES`].
const SUPPORT: [f64; STAGES + 1] = [0.0, NODES[0], NODES[1], NODES[2]];

/// Row `i` gives a state's slope at node `i` from its values at the start and at the nodes.
pub(super) static SLOPES: LazyLock<[[f64; STAGES + 1]; STAGES]> =
    LazyLock::new(|| array::from_fn(|node| array::from_fn(|j| slope(node + 1, j))));

/// The weights that interpolate values at the nodes.
pub(super) fn node_basis(share: f64) -> [f64; STAGES] {
    lagrange(&NODES, share)
}

/// The weights that interpolate values at the start and at the nodes.
pub(super) fn state_basis(share: f64) -> [f64; STAGES + 1] {
    lagrange(&SUPPORT, share)
}

/// The cubic from 0 to 1 that is level at the inner nodes. Adding a multiple of it closes the jump
/// at the end of a costate's polynomial, and raises its order.
pub(super) fn closing(share: f64) -> f64 {
    share * (3.0 + share * (10.0 * share - 12.0))
}

fn lagrange<const N: usize>(points: &[f64; N], at: f64) -> [f64; N] {
    array::from_fn(|j| {
        (0..N).filter(|&k| k != j).map(|k| (at - points[k]) / (points[j] - points[k])).product()
    })
}

/// The slope at point `i` of the polynomial that is 1 at point `j` and 0 at the others.
fn slope(i: usize, j: usize) -> f64 {
    let gaps =
        |p: usize| (0..=STAGES).filter(move |&k| k != p).map(move |k| SUPPORT[p] - SUPPORT[k]);
    if i == j {
        return gaps(i).map(f64::recip).sum();
    }
    gaps(i).product::<f64>() / gaps(j).product::<f64>() / (SUPPORT[i] - SUPPORT[j])
}
