//! Level lines on a grid, by marching squares.

use super::scene::Point;

/// The segments on which the values equal `level`, each followed by a gap.
pub(super) fn level_lines(xs: &[f64], ys: &[f64], values: &[Vec<f64>], level: f64) -> Vec<Point> {
    let height = |(i, j): (usize, usize)| {
        values.get(i).and_then(|row| row.get(j)).map_or(f64::NAN, |v| v - level)
    };
    let mut points = Vec::new();
    for i in 1..xs.len() {
        for j in 1..ys.len() {
            let corners = [(i - 1, j - 1), (i, j - 1), (i, j), (i - 1, j)];
            if corners.iter().any(|&corner| !height(corner).is_finite()) {
                continue;
            }
            let crossing = |edge: usize| {
                let (a, b) = (corners[edge], corners[(edge + 1) % 4]);
                let share = height(a) / (height(a) - height(b));
                let between = |from: f64, to: f64| from + share * (to - from);
                ((height(a) < 0.0) != (height(b) < 0.0))
                    .then(|| (between(xs[a.0], xs[b.0]), between(ys[a.1], ys[b.1])))
            };
            let crossings: Vec<Point> = (0..4).filter_map(crossing).collect();
            points.extend(
                crossings.chunks_exact(2).flat_map(|pair| [pair[0], pair[1], (f64::NAN, f64::NAN)]),
            );
        }
    }
    points
}
