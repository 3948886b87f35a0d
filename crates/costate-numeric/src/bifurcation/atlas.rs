//! Every branch: from the equilibria at sampled values, and from the branch points on those.

use nalgebra::DVector;

use super::PointKind;
use super::continuation::{End, FIRST, Node, Tracer};
use super::crossings::Crossing;

/// The most branches in a diagram.
const BRANCHES: usize = 64;
/// Points closer than this, in the units of a step, are the same.
const SAME: f64 = 1e-4;

/// A branch with the face that it lies in.
pub(super) struct Traced {
    pub free: Vec<usize>,
    pub nodes: Vec<Node>,
    /// Whether a walk along it stopped short.
    pub stuck: bool,
}

/// The branches and bifurcations found so far.
pub(super) struct Atlas<'a> {
    tracer: &'a Tracer<'a>,
    /// A value of the parameter at which nothing special happens.
    generic: f64,
    pub branches: Vec<Traced>,
    pub crossings: Vec<Crossing>,
    /// Whether some equilibrium could not be followed.
    pub gaps: bool,
}

impl<'a> Atlas<'a> {
    /// Follows the seeds, those on the smallest faces first, so that a branch is met at its root.
    pub fn explore(tracer: &'a Tracer<'a>, seeds: Vec<DVector<f64>>) -> Self {
        let generic = tracer.range.0 + 0.6180339 * (tracer.range.1 - tracer.range.0);
        let mut atlas =
            Self { tracer, generic, branches: Vec::new(), crossings: Vec::new(), gaps: false };
        let size = tracer.equations.size;
        let face = |seed: &DVector<f64>| {
            tracer.equations.face(
                (0..size).filter(|&i| seed[i] == 0.0).collect(),
                &tracer.scales,
                generic,
            )
        };
        let mut seeds: Vec<(Vec<usize>, DVector<f64>)> =
            seeds.into_iter().map(|seed| (face(&seed), seed)).collect();
        seeds.sort_by_key(|(free, _)| free.len());
        let mut switched = 0;
        for (place, (free, seed)) in seeds.iter().enumerate() {
            atlas.follow_seed(free, seed);
            let level_is_done =
                seeds.get(place + 1).is_none_or(|(next, _)| next.len() > free.len());
            while level_is_done && switched < atlas.crossings.len() {
                atlas.follow_crossing(&atlas.crossings[switched].clone());
                switched += 1;
            }
        }
        atlas.close_ends();
        atlas
    }

    fn follow_seed(&mut self, free: &[usize], seed: &DVector<f64>) {
        if self.is_known(free, seed) {
            return;
        }
        let start = self
            .tracer
            .at_parameter(free, seed.clone(), true)
            .and_then(|node| self.tracer.judged(node));
        let Some(start) = start.filter(|_| self.branches.len() < BRANCHES) else {
            self.gaps = true;
            return;
        };
        let (onward, end) = self.tracer.walk(free, start.clone(), 1e-3);
        let reversed = Node { tangent: -&start.tangent, ..start };
        let (mut nodes, other_end) = if end == End::Loop {
            (Vec::new(), end)
        } else {
            self.tracer.walk(free, reversed, 1e-3)
        };
        nodes.reverse();
        nodes.pop();
        nodes.iter_mut().for_each(|node| node.tangent.neg_mut());
        nodes.extend(onward);
        self.add(free.to_vec(), nodes, [end, other_end].contains(&End::Stuck));
    }

    fn follow_crossing(&mut self, crossing: &Crossing) {
        for side in [1.0, -1.0] {
            let Some((free, first)) = self.tracer.switch(crossing, side, self.generic) else {
                continue;
            };
            let (probe, _) = (0..14).fold((first.clone(), FIRST), |(node, length), _| {
                let next = self
                    .tracer
                    .step(&free, &node, length)
                    .filter(|next| self.tracer.holds(&free, next));
                (next.unwrap_or(node), 2.0 * length)
            });
            if self.branches.len() < BRANCHES && !self.is_known(&free, &probe.point) {
                let (nodes, end) = self.tracer.walk(&free, first, FIRST);
                self.add(free, nodes, end == End::Stuck);
            }
        }
    }

    /// Records a branch, with a node at each of its bifurcations.
    fn add(&mut self, free: Vec<usize>, walked: Vec<Node>, stuck: bool) {
        let mut nodes = vec![walked[0].clone()];
        for pair in walked.windows(2) {
            for crossing in self.tracer.crossings(&free, &pair[0], &pair[1]) {
                nodes.push(crossing.node.clone());
                let same = |other: &Crossing| {
                    let alike = (other.kind == crossing.kind && crossing.normal_form.is_some())
                        || crossing.kind == PointKind::Pitchfork
                        || other.kind == PointKind::Pitchfork;
                    self.tracer.distance(&other.node.point, &crossing.node.point)
                        < if alike { SAME } else { 1e-8 }
                };
                if !self.crossings.iter().any(same) {
                    self.crossings.push(crossing);
                }
            }
            nodes.push(pair[1].clone());
        }
        self.branches.push(Traced { free, nodes, stuck });
    }

    /// Whether a point lies on a branch that has been traced.
    fn is_known(&self, free: &[usize], point: &DVector<f64>) -> bool {
        let tracer = self.tracer;
        let units = tracer.units(point);
        let passes = |face: &[usize], pair: &[Node]| {
            let chord = &pair[1].point - &pair[0].point;
            let (along, offset) =
                (chord.component_div(&units), (point - &pair[0].point).component_div(&units));
            let share = along.dot(&offset) / along.norm_squared();
            (-0.05..=1.05).contains(&share)
                && (offset - &along * share).amax() < 0.2 * along.amax() + 1e-9
                && tracer.correct(face, &pair[0].point + &chord * share, &chord).is_some_and(
                    |node| tracer.distance(point, &node.point) < 1e-2 * along.amax() + 1e-9,
                )
        };
        let on = |branch: &Traced| {
            branch.nodes.iter().any(|node| tracer.distance(point, &node.point) < 1e-7)
                || (free.iter().all(|i| branch.free.contains(i))
                    && branch.free.len() == free.len()
                    && branch.nodes.windows(2).any(|pair| passes(&branch.free, pair)))
        };
        self.branches.iter().any(on)
    }

    /// Joins each branch to the branch points at which it starts and ends.
    fn close_ends(&mut self) {
        for branch in &mut self.branches {
            for at_start in [true, false] {
                let end = &branch.nodes[if at_start { 0 } else { branch.nodes.len() - 1 }];
                let near = |crossing: &&Crossing| {
                    crossing.normal_form.is_some()
                        && self.tracer.distance(&crossing.node.point, &end.point) < 2e4 * FIRST
                };
                let closest = self.crossings.iter().filter(near).min_by(|a, b| {
                    self.tracer
                        .distance(&a.node.point, &end.point)
                        .total_cmp(&self.tracer.distance(&b.node.point, &end.point))
                });
                let at_edge = [self.tracer.range.0, self.tracer.range.1].contains(&end.parameter());
                if let Some(crossing) = closest.filter(|_| !at_edge) {
                    branch.nodes.insert(
                        if at_start { 0 } else { branch.nodes.len() },
                        crossing.node.clone(),
                    );
                }
            }
        }
    }
}
