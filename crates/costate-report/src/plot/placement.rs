//! Boxes on a grid, placed so that the arrows between them are short and do not cross.

use super::scene::{Point, distance};

const RESTARTS: usize = 6;
const MOVES: usize = 2_500;

/// A column and a row for each of `count` boxes, by seeded simulated annealing.
pub(super) fn place(count: usize, links: &[(usize, usize)]) -> Vec<Point> {
    let columns = if count > 9 { 5 } else { 4 };
    let cells = columns * (count.div_ceil(columns) + 2);
    let places = |order: &[usize]| -> Vec<Point> {
        order[..count]
            .iter()
            .map(|cell| ((cell % columns) as f64, (cell / columns) as f64))
            .collect()
    };
    let mut random = fastrand::Rng::with_seed(1);
    let mut order: Vec<usize> = (0..cells).collect();
    let mut current = cost(&places(&order), links);
    let mut best = (current, places(&order));
    for turn in 0..RESTARTS * MOVES {
        let temperature = 1.5 * (1.0 - (turn % MOVES) as f64 / MOVES as f64).powi(2);
        let (a, b) = (random.usize(..count), random.usize(..cells));
        order.swap(a, b);
        let tried = cost(&places(&order), links);
        if tried > current - temperature * random.f64().ln() {
            order.swap(a, b);
            continue;
        }
        current = tried;
        if current < best.0 - 1e-9 {
            best = (current, places(&order));
        }
    }
    best.1
}

/// A link to a later state should run rightwards, and the first states should be at the top left.
fn cost(places: &[Point], links: &[(usize, usize)]) -> f64 {
    let mut total = 0.0;
    for (index, &(first, second)) in links.iter().enumerate() {
        let (a, b) = (places[first], places[second]);
        let (right, down) = (b.0 - a.0, b.1 - a.1);
        total += (right * right + 1.2 * down * down).sqrt()
            + 0.5 * (-right).max(0.0)
            + 0.1 * (-down).max(0.0);
        let is_in_the_way = |&(other, &place): &(usize, &Point)| {
            other != first && other != second && distance(place, a, b) < 0.35
        };
        total += 20.0 * places.iter().enumerate().filter(is_in_the_way).count() as f64;
        total += 3.0
            * links[..index].iter().filter(|&&(c, d)| cross(a, b, places[c], places[d])).count()
                as f64;
    }
    let height = places.iter().map(|place| place.1).fold(0.0, f64::max);
    let drift =
        places.iter().enumerate().map(|(index, (x, y))| (0.03 * x + 0.1 * y) / (1 + index) as f64);
    total + 0.4 * height + drift.sum::<f64>()
}

/// Whether the segments ab and cd meet away from their ends.
fn cross(a: Point, b: Point, c: Point, d: Point) -> bool {
    let side = |p: Point, q: Point, r: Point| (q.0 - p.0) * (r.1 - p.1) - (q.1 - p.1) * (r.0 - p.0);
    side(a, b, c) * side(a, b, d) < 0.0 && side(c, d, a) * side(c, d, b) < 0.0
}
