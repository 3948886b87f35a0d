//! Equations and their Jacobian in floating point.

use costate_algebra::{Definitions, Expr, Gradients, Symbol};
use nalgebra::DVector;
use rustc_hash::FxHashSet;

use super::System;
use super::tape::Tape;
use crate::floating::{Factors, Pivoting, SMALL, eigenvalues, is_regular, to_dense};
use crate::matrices::{Rows, part};

/// The most states for which a step of Newton's method is quicker by dense elimination.
const DENSE: usize = 64;
/// An eigenvalue below this share of the largest counts as zero.
const ZERO: f64 = 1e-11;

/// One equation for each state of a system, at the values of its constants.
#[derive(Clone, Debug)]
pub(super) struct Field {
    pub equations: Vec<Expr>,
    pub jacobian: Rows<Expr>,
    constants: Vec<Symbol>,
    values: Vec<f64>,
    plain: Linearised,
    /// For a large system, the same with each definition as a further unknown. A total that many
    /// equations hold then adds one row and one column, where it would fill the Jacobian.
    bordered: Option<Linearised>,
}

/// Some formulas with the entries of a matrix.
#[derive(Clone, Debug)]
struct Linearised {
    tape: Tape,
    count: usize,
    columns: Vec<Vec<usize>>,
}

impl Linearised {
    fn new(inputs: &[Symbol], system: &System, equations: &[Expr], rows: &Rows<Expr>) -> Self {
        let entries = rows.iter().flatten().map(|(_, entry)| entry);
        Self {
            tape: Tape::new(inputs, &system.definitions, equations.iter().chain(entries)),
            count: equations.len(),
            columns: rows.iter().map(|row| row.iter().map(|(j, _)| *j).collect()).collect(),
        }
    }

    fn at(&self, inputs: Vec<f64>) -> (Vec<f64>, Rows<f64>) {
        let mut values = self.tape.run(inputs);
        let residuals = values.by_ref().take(self.count).collect();
        let row = |columns: &Vec<usize>| columns.iter().copied().zip(values.by_ref()).collect();
        (residuals, self.columns.iter().map(row).collect())
    }
}

impl Field {
    /// `equations` are in the states, definitions and constants of `system`, one for each state.
    pub fn new(system: &System, equations: Vec<Expr>) -> Self {
        let mut gradients = Gradients::new(&system.definitions, &system.states);
        let jacobian = equations.iter().map(|equation| gradients.of(equation)).collect();
        let number =
            |(name, value): (&Symbol, &Expr)| (name.clone(), value.to_f64().unwrap_or(f64::NAN));
        let (constants, values): (Vec<_>, _) = system.values.iter().map(number).unzip();
        let inputs = [&system.states[..], &constants].concat();
        let linearised = |rows: &Rows<Expr>| Linearised::new(&inputs, system, &equations, rows);
        Self {
            plain: linearised(&jacobian),
            bordered: (equations.len() > DENSE).then(|| linearised(&bordered(system, &equations))),
            equations,
            jacobian,
            constants,
            values,
        }
    }

    pub fn with_constants(mut self, value: impl Fn(&Symbol) -> f64) -> Self {
        self.values = self.constants.iter().map(value).collect();
        self
    }

    /// The residuals and the Jacobian at a point.
    pub fn at(&self, point: &[f64]) -> (Vec<f64>, Rows<f64>) {
        self.plain.at([point, &self.values].concat())
    }

    /// The eigenvalues of the Jacobian at a point, from the largest real part down.
    pub fn eigenvalues(&self, point: &[f64]) -> Option<Vec<(f64, f64)>> {
        eigenvalues(&to_dense(&self.at(point).1))
    }

    /// Whether no eigenvalue is zero. That is taken to be so where there is no derivative.
    pub fn is_isolated(&self, point: &[f64]) -> bool {
        if point.len() > SMALL {
            let rows = self.at(point).1;
            return rows.iter().flatten().any(|(_, x)| !x.is_finite()) || is_regular(&rows, ZERO);
        }
        let values = self.eigenvalues(point).unwrap_or_default();
        let sizes = || values.iter().map(|(re, im)| re.hypot(*im));
        sizes().all(|size| size > ZERO * sizes().fold(0.0, f64::max))
    }

    /// The solution of (J − D) s = f for the states in `free`, which ascend. `shift` gives an entry
    /// of the diagonal matrix D from its state and that state's residual.
    pub fn step(
        &self,
        point: &[f64],
        free: &[usize],
        shift: impl Fn(usize, f64) -> f64,
    ) -> Option<Vec<f64>> {
        let linearised = self.bordered.as_ref().unwrap_or(&self.plain);
        let (residuals, mut rows) = linearised.at([point, &self.values].concat());
        free.iter().for_each(|&i| rows[i].push((i, -shift(i, residuals[i]))));
        let unknowns: Vec<usize> = free.iter().copied().chain(point.len()..rows.len()).collect();
        let rows = if unknowns.len() < rows.len() { part(&rows, &unknowns) } else { rows };
        let right: Vec<f64> = unknowns.iter().map(|&i| *residuals.get(i).unwrap_or(&0.0)).collect();
        let mut step = match self.bordered {
            Some(_) => Factors::new(&rows, Pivoting::BySize)?.solve(right),
            None => to_dense(&rows).lu().solve(&DVector::from_vec(right))?.data.into(),
        };
        step.truncate(free.len());
        Some(step)
    }
}

/// The Jacobian of `equations` and of body − name for each moving definition that they use, by the
/// states and by those names.
fn bordered(system: &System, equations: &[Expr]) -> Rows<Expr> {
    let mut used: FxHashSet<Symbol> = equations.iter().flat_map(Expr::symbols).collect();
    let (mut unknowns, mut all) = (system.states.clone(), equations.to_vec());
    for (name, body) in system.definitions.iter().rev() {
        if used.contains(name) && system.moves(body) {
            used.extend(body.symbols());
            unknowns.push(name.clone());
            all.push(body - Expr::from(name));
        }
    }
    let none = Definitions::new();
    let mut gradients = Gradients::new(&none, &unknowns);
    all.iter().map(|equation| gradients.of(equation)).collect()
}
