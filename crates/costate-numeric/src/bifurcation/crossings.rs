//! The points at which eigenvalues cross the imaginary axis, and the branches that start there.

use nalgebra::{DMatrix, DVector};

use super::PointKind;
use super::continuation::{FIRST, Node, Tracer};

/// A bifurcation on a branch.
#[derive(Clone, Debug)]
pub(super) struct Crossing {
    pub kind: PointKind,
    pub node: Node,
    /// The imaginary part of the eigenvalue that crosses.
    pub frequency: f64,
    /// At a branch point: the right null vector, with 0 for the parameter, and a and b.
    pub normal_form: Option<(DVector<f64>, f64, f64)>,
}

impl Tracer<'_> {
    /// The bifurcations between two neighbouring nodes, in order.
    pub fn crossings(&self, free: &[usize], from: &Node, to: &Node) -> Vec<Crossing> {
        let (before, after) = (from.unstable_count(), to.unstable_count());
        let size = self.equations.size;
        let turns = from.tangent[size] * to.tangent[size] < 0.0;
        let mut found: Vec<Crossing> = Vec::new();
        for rank in before.min(after)..before.max(after) {
            if rank > before.min(after)
                && found.last().is_some_and(|last| {
                    last.node.eigenvalues[rank].0.abs() <= 1e4 * last.node.noise()
                })
            {
                continue;
            }
            // Beside an eigenvalue that is always zero, the crossing is where the other leaves it.
            let level =
                if [from, to].iter().any(|node| node.eigenvalues[rank].0.abs() <= node.noise()) {
                    from.noise().max(to.noise())
                } else {
                    0.0
                };
            let Some(node) = self.root(free, from, to, |node| node.eigenvalues[rank].0 - level)
            else {
                continue;
            };
            let frequency = node.eigenvalues[rank].1.abs();
            let (kind, normal_form) = if frequency > 1e7 * node.noise() {
                (PointKind::Hopf, None)
            } else {
                let form = self.normal_form(&node);
                match &form {
                    _ if turns && self.is_regular(free, &node) => (PointKind::Fold, None),
                    Some((w, a, _)) if self.is_negligible(&node, w, *a) => {
                        (PointKind::Pitchfork, form)
                    }
                    _ => (PointKind::Transcritical, form),
                }
            };
            found.push(Crossing { kind, node, frequency, normal_form });
        }
        found.sort_by(|a, b| {
            self.distance(&from.point, &a.node.point)
                .total_cmp(&self.distance(&from.point, &b.node.point))
        });
        found
    }

    /// The node between two at which `test` is zero, by false position with bisection as a guard.
    fn root(
        &self,
        free: &[usize],
        from: &Node,
        to: &Node,
        test: impl Fn(&Node) -> f64,
    ) -> Option<Node> {
        let chord = &to.point - &from.point;
        let mut ends = [(0.0, test(from), from.clone()), (1.0, test(to), to.clone())];
        let mut kept = 2;
        for turn in 0..120 {
            let [(low, below, _), (high, above, _)] = &ends;
            let secant = (low * above - high * below) / (above - below);
            let share = if turn % 4 == 3 || !(secant > *low && secant < *high) {
                (low + high) / 2.0
            } else {
                secant
            };
            let between = (share - low) / (high - low);
            let guess = &ends[0].2.point * (1.0 - between) + &ends[1].2.point * between;
            // Right at a branch point the corrector is singular, and the guess is as good.
            let near = Node { point: guess.clone(), ..ends[0].2.clone() };
            let node = self
                .correct(free, guess, &chord)
                .filter(|node| self.distance(&near.point, &node.point) <= 0.1 * (high - low));
            let node = self.judged(node.unwrap_or(near))?;
            let value = test(&node);
            if value == 0.0 || high - low < 1e-13 || (value.abs() < 0.02 * node.noise() && turn > 2)
            {
                return Some(node);
            }
            let side = usize::from((value > 0.0) == (*above > 0.0));
            if kept == 1 - side {
                ends[kept].1 /= 2.0;
            }
            (ends[side], kept) = ((share, value, node), 1 - side);
        }
        Some(ends[0].2.clone())
    }

    /// The right and left null vectors of the Jacobian, by inverse iteration in units.
    fn null_vectors(&self, node: &Node) -> Option<(DVector<f64>, DVector<f64>)> {
        let (size, units) = (self.equations.size, self.units(&node.point));
        let jacobian = self.equations.at(&node.point).1;
        let mut scaled =
            DMatrix::from_fn(size, size, |i, j| jacobian[(i, j)] * units[j] / units[i]);
        let shift = 1e-13 * scaled.amax().max(f64::MIN_POSITIVE.sqrt());
        (0..size).for_each(|i| scaled[(i, i)] -= shift);
        let iterate = |matrix: DMatrix<f64>| {
            let factors = matrix.lu();
            let start = DVector::from_fn(size, |i, _| 1.0 + 0.1 * (i % 7) as f64);
            let vector =
                (0..3).try_fold(start, |vector, _| Some(factors.solve(&vector)?.normalize()))?;
            Some(vector.map(|x| if x.abs() < 1e-11 { 0.0 } else { x }))
                .filter(|vector| vector.iter().all(|x| x.is_finite()))
        };
        let (left, right) = (iterate(scaled.transpose())?, iterate(scaled)?);
        // w points into the region, and v · w = 1.
        let emerging = (0..size)
            .filter(|&i| node.point[i] == 0.0 && left[i] != 0.0)
            .map(|i| right[i])
            .sum::<f64>();
        let right = if emerging < 0.0 { -right } else { right };
        let left = &left / left.dot(&right);
        let right =
            DVector::from_fn(size + 1, |i, _| if i < size { right[i] * units[i] } else { 0.0 });
        Some((right, DVector::from_fn(size, |i, _| left[i] / units[i])))
    }

    fn normal_form(&self, node: &Node) -> Option<(DVector<f64>, f64, f64)> {
        let (w, v) = self.null_vectors(node)?;
        let along = &node.tangent / node.tangent[self.equations.size];
        let a = v.dot(&self.equations.curvature(&node.point, &w, &w));
        let b = v.dot(&self.equations.curvature(&node.point, &along, &w));
        Some((w, a, b))
    }

    /// Whether the parameter moves the equations off their range, as at a fold and not a branch point.
    fn is_regular(&self, free: &[usize], node: &Node) -> bool {
        let Some((_, v)) = self.null_vectors(node) else { return true };
        let (size, units) = (self.equations.size, self.units(&node.point));
        let push = v.dot(&self.equations.at(&node.point).1.column(size)).abs() * units[size];
        !free.is_empty() && push > 50.0 * node.noise()
    }

    fn is_negligible(&self, node: &Node, w: &DVector<f64>, a: f64) -> bool {
        let nudged = &node.point + w * 1e-3;
        let nearby = self
            .null_vectors(node)
            .map_or(0.0, |(_, v)| v.dot(&self.equations.curvature(&nudged, w, w)));
        !self.non_negative && a.abs() <= 1e-4 * nearby.abs().max(node.noise() * 1e6)
    }

    /// The first node of the other branch through a branch point, on one side of it, and its face.
    pub fn switch(
        &self,
        crossing: &Crossing,
        side: f64,
        generic: f64,
    ) -> Option<(Vec<usize>, Node)> {
        let (w, a, b) = crossing.normal_form.as_ref()?;
        let (size, node) = (self.equations.size, &crossing.node);
        let zero = (0..size).filter(|&i| node.point[i] == 0.0 && w[i] == 0.0).collect();
        let free = self.equations.face(zero, &self.scales, generic);
        let old = &node.tangent / node.tangent[size];
        let direction = self.unit(&node.point, &(w * side + &old * (-a * side / (2.0 * b))));
        // The plane of the corrector holds the old branch's direction, and so misses that branch.
        let units = self.units(&node.point);
        let old_in_units = old.component_div(&units).normalize();
        let normal = &direction
            - old_in_units.component_mul(&units)
                * direction.component_div(&units).dot(&old_in_units);
        [FIRST, 100.0 * FIRST, 1e4 * FIRST].into_iter().find_map(|length| {
            let mut first = self.correct(&free, &node.point + &direction * length, &normal)?;
            first
                .point
                .iter_mut()
                .zip(&self.scales)
                .filter(|(x, scale)| x.abs() < 1e-22 * **scale)
                .for_each(|(x, _)| *x = 0.0);
            Some((free.clone(), self.judged(first).filter(|first| self.holds(&free, first))?))
        })
    }
}
