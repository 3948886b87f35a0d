//! Following an optimum from each point of a scan to the next.
//!
//! That alone could miss a better optimum on another branch. So the full search is made at both ends
//! of a run, after a jump, and wherever there are rivals. When it finds something new, the points
//! before are searched too, back to where they agree.

use std::collections::VecDeque;

use crate::closure::LANES;
use crate::sweep::{Experience, Trend};
use crate::{Optimum, SolveOptions, Sweep, Variation};

/// How far the controls may move between neighbours, as a share of their size, for the one's
/// optimum to stand in for the other's search.
const NEAR: f64 = 0.1;

/// A run of neighbouring points, each given by the values of the varied names.
pub(super) struct Run<'a> {
    pub sweep: &'a Sweep,
    pub variation: &'a Variation<'a>,
    pub options: &'a SolveOptions,
    pub points: &'a [Vec<f64>],
}

impl Run<'_> {
    /// The sweep's optimum at each point, where it has one.
    pub fn optima(&self) -> Vec<Option<Optimum>> {
        let mut optima: Vec<Option<Optimum>> = Vec::new();
        // The optima that are known ahead, and the first point after the last full search.
        let (mut ahead, mut searched) = (VecDeque::new(), 0_usize);
        let mut experience = Experience::default();
        for place in 0..self.points.len() {
            if ahead.is_empty() && place > searched {
                let earlier = (searched - 1).max(place.saturating_sub(LANES + 1));
                ahead
                    .extend(self.together(&optima, earlier, &mut experience).into_iter().flatten());
            }
            let near = optima.last().and_then(Option::as_ref).filter(|near| !near.has_rivals());
            let followed = near.and_then(|near| {
                let new = ahead.pop_front().or_else(|| self.solve(place, Some(near)));
                new.filter(|new| new.distance(near) < NEAR)
            });
            if followed.is_some() && place + 1 < self.points.len() {
                optima.push(followed);
                continue;
            }
            optima.push(self.solve(place, None));
            if differ(&optima[place], &followed) {
                self.search_back(&mut optima[..place], searched);
            }
            searched = place + 1;
            ahead.clear();
        }
        optima
    }

    fn solve(&self, place: usize, near: Option<&Optimum>) -> Option<Optimum> {
        let inputs = self.variation.inputs(&self.points[place]).ok()?;
        self.sweep.optimize(&inputs, self.options, near).ok()
    }

    /// The optima at the next few points after those `known`, from the trend since `earlier`.
    fn together(
        &self,
        known: &[Option<Optimum>],
        earlier: usize,
        experience: &mut Experience,
    ) -> Option<Vec<Optimum>> {
        let latest = known.len() - 1;
        let trend = Trend { earlier: known[earlier].as_ref()?, latest: known[latest].as_ref()? };
        let problem = |values: &Vec<f64>| {
            let reach = reach([&self.points[earlier], &self.points[latest], values]);
            Some((self.variation.inputs(values).ok()?, reach))
        };
        let next = self.points[known.len()..].iter().take(LANES);
        let problems: Vec<_> = next.map(problem).collect::<Option<_>>()?;
        // A lane that is left over repeats the last point.
        let last = problems.last().filter(|_| problems.len() > 1)?;
        let lanes = std::array::from_fn(|lane| problems.get(lane).unwrap_or(last));
        self.sweep.follow(&trend, lanes, self.options, experience)
    }

    /// Makes the full search at the points from the last back to `first`, until it changes nothing.
    fn search_back(&self, optima: &mut [Option<Optimum>], first: usize) {
        for place in (first..optima.len()).rev() {
            let Some(again) = self.solve(place, None) else { return };
            let old = optima[place].replace(again);
            if !differ(&optima[place], &old) {
                return;
            }
        }
    }
}

/// How far the third point lies beyond the second, in units of the way there from the first. It is
/// 0 where that is too far for a straight line to be a guide.
fn reach([first, second, third]: [&[f64]; 3]) -> f64 {
    let steps = first.iter().zip(second).zip(third).map(|((a, b), c)| (b - a, c - b));
    let (along, length) = steps
        .fold((0.0, 0.0), |(along, length), (old, new)| (along + old * new, length + old * old));
    Some(along / length).filter(|reach| reach.abs() < 2.0 * LANES as f64).unwrap_or(0.0)
}

fn differ(a: &Option<Optimum>, b: &Option<Optimum>) -> bool {
    match (a, b) {
        (Some(a), Some(b)) => (a.objective() - b.objective()).abs() > 1e-5 * a.objective().abs(),
        _ => true,
    }
}
