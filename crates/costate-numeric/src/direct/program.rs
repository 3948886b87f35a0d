//! A sparse nonlinear program, assembled from small functions of affine inputs.
//!
//! Each row is an affine part plus outputs of [`Kernel`]s. The chain rule through the affine inputs
//! is worked out once, as lists that scatter a kernel's derivatives into the program's.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::kernel::{Kernel, Order};

/// The row that is minimised. The others are constraints.
pub(super) const OBJECTIVE: usize = 0;

/// A constant plus multiples of variables.
#[derive(Clone, Debug, Default)]
pub(super) struct Affine {
    constant: f64,
    terms: Vec<(usize, f64)>,
}

impl Affine {
    pub fn constant(constant: f64) -> Self {
        Self { constant, terms: Vec::new() }
    }

    /// The sum of `parts`, each times its factor.
    pub fn combination<'a>(parts: impl IntoIterator<Item = (f64, &'a Self)>) -> Self {
        let mut sum = Self::default();
        for (factor, part) in parts.into_iter().filter(|(factor, _)| *factor != 0.0) {
            sum.constant += factor * part.constant;
            sum.terms.extend(part.terms.iter().map(|&(variable, own)| (variable, factor * own)));
        }
        sum
    }

    /// The point at `share` of the way from this to `other`.
    pub fn toward(&self, other: &Self, share: f64) -> Self {
        Self::combination([(1.0 - share, self), (share, other)])
    }

    pub fn at(&self, point: &[f64]) -> f64 {
        self.terms
            .iter()
            .fold(self.constant, |sum, &(variable, factor)| sum + factor * point[variable])
    }
}

/// A variable or a row: its bounds, and a first guess at its value or its multiplier.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounded {
    pub lower: f64,
    pub upper: f64,
    pub guess: f64,
}

/// The entries of a sparse matrix, in the order in which they were first met.
#[derive(Default)]
pub(super) struct Pattern {
    pub entries: Vec<(usize, usize)>,
    places: FxHashMap<(usize, usize), usize>,
}

impl Pattern {
    fn place(&mut self, row: usize, column: usize) -> usize {
        *self.places.entry((row, column)).or_insert_with(|| {
            self.entries.push((row, column));
            self.entries.len() - 1
        })
    }
}

/// Adds `factor` times entry `from` of a kernel's result to entry `to` of the program's.
struct Scatter {
    from: usize,
    to: usize,
    factor: f64,
}

/// One use of a kernel.
struct Element {
    kernel: Arc<Kernel>,
    inputs: Vec<Affine>,
    /// The row and the factor of each output.
    rows: Vec<(usize, f64)>,
    /// A list for each [`Order`].
    scatter: [Vec<Scatter>; 3],
}

/// Minimise row [`OBJECTIVE`] with the variables and the other rows within their bounds.
pub(super) struct Program {
    pub variables: Vec<Bounded>,
    pub rows: Vec<Bounded>,
    /// The rows' derivatives, the objective's included.
    pub jacobian: Pattern,
    /// The lower triangle of the Lagrangian's second derivatives.
    pub hessian: Pattern,
    affine: Vec<(usize, Affine)>,
    constant_slopes: Vec<(usize, f64)>,
    elements: Vec<Element>,
}

impl Program {
    pub fn new() -> Self {
        Self {
            variables: Vec::new(),
            rows: vec![Bounded { lower: f64::NEG_INFINITY, upper: f64::INFINITY, guess: 1.0 }],
            jacobian: Pattern::default(),
            hessian: Pattern::default(),
            affine: Vec::new(),
            constant_slopes: Vec::new(),
            elements: Vec::new(),
        }
    }

    /// A new unknown, which the solver sees divided by `scale`. Equal bounds give a constant.
    pub fn unknown(&mut self, guess: f64, (lower, upper): (f64, f64), scale: f64) -> Affine {
        if lower >= upper {
            return Affine::constant(lower);
        }
        let guess = guess.clamp(lower, upper) / scale;
        self.variables.push(Bounded { lower: lower / scale, upper: upper / scale, guess });
        Affine { constant: 0.0, terms: vec![(self.variables.len() - 1, scale)] }
    }

    /// A new constraint, as yet without terms.
    pub fn row(&mut self, (lower, upper): (f64, f64), multiplier: f64) -> usize {
        self.rows.push(Bounded { lower, upper, guess: multiplier });
        self.rows.len() - 1
    }

    pub fn add_affine(&mut self, row: usize, part: Affine) {
        for &(variable, factor) in &part.terms {
            self.constant_slopes.push((self.jacobian.place(row, variable), factor));
        }
        self.affine.push((row, part));
    }

    /// Adds each output of `kernel`, times a factor, to a row.
    pub fn add_kernel(
        &mut self,
        kernel: &Arc<Kernel>,
        inputs: Vec<Affine>,
        rows: Vec<(usize, f64)>,
    ) {
        let used = rows.iter().enumerate().filter(|(_, (_, factor))| *factor != 0.0);
        let values = used.map(|(from, &(to, factor))| Scatter { from, to, factor }).collect();
        let mut jacobian = Vec::new();
        for (from, &(output, input)) in kernel.jacobian_entries.iter().enumerate() {
            let (row, weight) = rows[output];
            for &(variable, factor) in inputs[input].terms.iter().filter(|_| weight != 0.0) {
                let to = self.jacobian.place(row, variable);
                jacobian.push(Scatter { from, to, factor: weight * factor });
            }
        }
        let scatter = [values, jacobian, self.scatter_hessian(kernel, &inputs)];
        self.elements.push(Element { kernel: kernel.clone(), inputs, rows, scatter });
    }

    fn scatter_hessian(&mut self, kernel: &Kernel, inputs: &[Affine]) -> Vec<Scatter> {
        let mut scatter = Vec::new();
        for (from, &(a, b)) in kernel.hessian_entries.iter().enumerate() {
            let mirrored = (a != b).then_some((b, a));
            for (first, second) in [(a, b)].into_iter().chain(mirrored) {
                for &(i, p) in &inputs[first].terms {
                    for &(j, q) in inputs[second].terms.iter().filter(|(j, _)| *j <= i) {
                        scatter.push(Scatter { from, to: self.hessian.place(i, j), factor: p * q });
                    }
                }
            }
        }
        scatter
    }

    /// The value of every row.
    pub fn values(&self, point: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; self.rows.len()];
        for (row, part) in &self.affine {
            values[*row] += part.at(point);
        }
        self.gather(Order::Values, point, &[], &mut values);
        values
    }

    /// The values of the entries of [`Self::jacobian`].
    pub fn slopes(&self, point: &[f64]) -> Vec<f64> {
        let mut slopes = vec![0.0; self.jacobian.entries.len()];
        for &(place, slope) in &self.constant_slopes {
            slopes[place] += slope;
        }
        self.gather(Order::Jacobian, point, &[], &mut slopes);
        slopes
    }

    /// The values of the entries of [`Self::hessian`], with a multiplier for each row.
    pub fn curvatures(&self, point: &[f64], multipliers: &[f64], curvatures: &mut [f64]) {
        curvatures.fill(0.0);
        self.gather(Order::Hessian, point, multipliers, curvatures);
    }

    fn gather(&self, order: Order, point: &[f64], multipliers: &[f64], sums: &mut [f64]) {
        let mut inputs = Vec::new();
        for alike in self.elements.chunk_by(|a, b| Arc::ptr_eq(&a.kernel, &b.kernel)) {
            let mut evaluator = alike[0].kernel.evaluator(order);
            for element in alike {
                inputs.clear();
                inputs.extend(element.inputs.iter().map(|input| input.at(point)));
                if order == Order::Hessian {
                    inputs.extend(
                        element.rows.iter().map(|&(row, factor)| factor * multipliers[row]),
                    );
                }
                let local = evaluator.at(&inputs);
                for scatter in &element.scatter[order as usize] {
                    sums[scatter.to] += scatter.factor * local[scatter.from];
                }
            }
        }
    }
}
