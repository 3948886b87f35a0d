//! An optimal control problem in numbers, always as a minimisation.

use std::f64::consts::TAU;
use std::sync::Arc;

use costate_algebra::{Expr, Symbol};
use costate_model::{Model, Objective, Relation, Sense};

use super::functions::Functions;
use super::kernel::{Kernel, KernelEvaluator, Order};
use crate::Inputs;
use crate::path::evenly;

pub(super) struct Problem<'m> {
    pub model: &'m Model,
    pub inputs: &'m Inputs,
    pub states: usize,
    /// The model's controls and the corners.
    pub controls: usize,
    /// 1, or −1 if the user's J is the negative of ours.
    pub sign: f64,
    pub initial: Vec<f64>,
    /// For each state, whether it stands for the logarithm of the model's.
    pub logarithmic: Vec<bool>,
    pub functions: Functions,
    /// From (x, u, t, h) to h f, h L and the path constraints.
    pub running: Arc<Kernel>,
    /// From (x, t) to the cost at the end and the final conditions' misses.
    pub terminal: Arc<Kernel>,
    /// For each control, whether nothing depends on it, so that it keeps its baseline.
    unused: Vec<bool>,
    switching: Vec<bool>,
}

impl<'m> Problem<'m> {
    pub fn new(model: &'m Model, objective: &Objective, inputs: &'m Inputs) -> Self {
        let functions = Functions::new(model, objective, inputs);
        Self::of(model, inputs, functions, inputs.initial.clone(), vec![false; model.states.len()])
    }

    pub fn of(
        model: &'m Model,
        inputs: &'m Inputs,
        functions: Functions,
        initial: Vec<f64>,
        logarithmic: Vec<bool>,
    ) -> Self {
        let (states, controls) =
            (model.state_symbols(), [model.control_symbols(), functions.corners.clone()].concat());
        let (time, step) = (model.time.symbol.clone(), Symbol::new("step length"));

        let integrands = functions.rates.iter().chain([&functions.running]);
        let stepped = integrands.map(|integrand| Expr::from(&step) * integrand);
        let outputs: Vec<Expr> = stepped.chain(functions.constraints.iter().cloned()).collect();
        let running =
            Kernel::new(&outputs, &[&states, &controls, &[time.clone(), step][..]].concat());

        let outputs = [std::slice::from_ref(&functions.terminal), &functions.misses].concat();
        let terminal = Kernel::new(&outputs, &[&states, &[time][..]].concat());
        let is_unused = |control: usize| {
            running.jacobian_entries.iter().all(|&(_, input)| input != states.len() + control)
        };
        let unused = (0..model.controls.len()).map(is_unused).collect();
        let mut problem = Self {
            model,
            inputs,
            states: states.len(),
            controls: controls.len(),
            sign: if model.objective.as_ref().is_some_and(|goal| goal.sense == Sense::Maximize) {
                -1.0
            } else {
                1.0
            },
            initial,
            logarithmic,
            functions,
            running: Arc::new(running),
            terminal: Arc::new(terminal),
            unused,
            switching: Vec::new(),
        };
        problem.switching =
            (0..model.controls.len()).map(|control| problem.is_flat_or_concave(control)).collect();
        problem
    }

    /// A point with `change` applied to the states that are logarithms: `exp` gives the model's own
    /// states, and `ln` takes them back.
    pub fn converted(&self, mut point: Point, change: fn(f64) -> f64) -> Point {
        let states = point.states.iter_mut().zip(&self.logarithmic);
        states
            .filter(|(_, logarithmic)| **logarithmic)
            .for_each(|(state, _)| *state = change(*state));
        point
    }

    pub fn constraints(&self) -> usize {
        self.functions.constraints.len()
    }

    /// Whether there is anything to meet but the equations and the controls' bounds.
    pub fn has_conditions(&self) -> bool {
        self.model.constraints.len() + self.functions.misses.len() > 0
    }

    pub fn bounds(&self, control: usize) -> (f64, f64) {
        if self.unused.get(control) == Some(&true) {
            let rest = self.inputs.baseline[control]
                .max(self.inputs.lower[control])
                .min(self.inputs.upper[control]);
            return (rest, rest);
        }
        let given = self.inputs.lower.get(control).zip(self.inputs.upper.get(control));
        given.map_or((f64::NEG_INFINITY, f64::INFINITY), |(lower, upper)| (*lower, *upper))
    }

    pub fn clamp(&self, control: usize, value: f64) -> f64 {
        let (lower, upper) = self.bounds(control);
        value.max(lower).min(upper)
    }

    /// The earliest and the latest final time.
    pub fn end_bounds(&self) -> (f64, f64) {
        let Inputs { start, end, end_range, .. } = *self.inputs;
        end_range.map_or((end, end), |(low, high)| (low.max(start + 1e-9 * (end - start)), high))
    }

    /// What a final condition allows of its miss.
    pub fn miss_bounds(&self, condition: usize) -> (f64, f64) {
        match self.model.final_conditions[condition].relation {
            Relation::Equal => (0.0, 0.0),
            Relation::AtMost => (f64::NEG_INFINITY, 0.0),
            Relation::AtLeast => (0.0, f64::INFINITY),
        }
    }

    /// Whether a control jumps between its bounds, but for singular and boundary arcs.
    pub fn switches(&self, control: usize) -> bool {
        self.switching.get(control) == Some(&true)
    }

    /// Whether a control can move, and enters linearly but for a concave cost between two bounds.
    fn is_flat_or_concave(&self, control: usize) -> bool {
        let (input, (lower, upper)) = (self.states + control, self.bounds(control));
        if lower >= upper || !self.running.hessian_entries.contains(&(input, input)) {
            return lower < upper;
        }
        let symbol = &self.model.controls[control].symbol;
        let second = |function: &Expr| function.derivative(symbol).derivative(symbol);
        let Functions { rates, constraints, running, .. } = &self.functions;
        let bend = second(running);
        let is_concave =
            |value: f64| bend.evaluate(|name| if name == symbol { value } else { f64::NAN }) < 0.0;
        (upper - lower).is_finite()
            && evenly(lower, upper, 33).all(is_concave)
            && rates.iter().chain(constraints).all(|function| second(function).is_zero())
    }

    /// Whether an unbounded control is an angle: a whole turn changes nothing at this point.
    pub fn is_angle(&self, control: usize, point: &Point) -> bool {
        let (mut probe, mut turned) = (self.probe(), point.clone());
        turned.controls[control] += TAU;
        let before = probe.values(point).to_vec();
        let size = before.iter().fold(0.0f64, |size, value| size.max(value.abs()));
        self.bounds(control) == (f64::NEG_INFINITY, f64::INFINITY)
            && before.iter().zip(probe.values(&turned)).all(|(a, b)| (a - b).abs() <= 1e-12 * size)
    }

    /// Whether a path constraint holds a control itself.
    pub fn holds_control(&self, constraint: usize, control: usize) -> bool {
        self.running.depends(self.states + 1 + constraint, self.states + control)
    }

    /// The other side of a corner's constraint, or else the constraint itself.
    pub fn twin(&self, constraint: usize) -> usize {
        let own = self.model.constraints.len();
        constraint.checked_sub(own).map_or(constraint, |side| own + (side ^ 1))
    }

    pub fn is_on_states_alone(&self, constraint: usize) -> bool {
        !(0..self.controls).any(|control| self.holds_control(constraint, control))
    }

    /// Whether a control appears in a path constraint or, if none does, in the constraint's rate.
    pub fn steers(&self, constraint: usize, control: usize) -> bool {
        if !self.is_on_states_alone(constraint) {
            return self.holds_control(constraint, control);
        }
        (0..self.states).any(|state| {
            self.running.depends(self.states + 1 + constraint, state)
                && self.running.depends(state, self.states + control)
        })
    }

    pub fn is_autonomous(&self) -> bool {
        let time = self.states + self.controls;
        self.running.jacobian_entries.iter().all(|&(_, input)| input != time)
    }

    /// The cost at the end, then the misses of the final conditions.
    pub fn at_end(&self, order: Order, time: f64, states: &[f64]) -> Vec<f64> {
        self.terminal.evaluator(order).at(&[states, &[time]].concat()).to_vec()
    }

    pub fn probe(&self) -> Probe<'_> {
        Probe {
            values: self.running.evaluator(Order::Values),
            slopes: self.running.evaluator(Order::Jacobian),
            bends: self.running.evaluator(Order::Hessian),
            kernel: &self.running,
            variables: self.states + self.controls,
            inputs: Vec::new(),
        }
    }
}

/// A time, with the states and controls at it.
#[derive(Clone, Debug, Default)]
pub(super) struct Point {
    pub time: f64,
    pub states: Vec<f64>,
    pub controls: Vec<f64>,
}

/// Evaluates the running functions at single points.
pub(super) struct Probe<'p> {
    values: KernelEvaluator,
    slopes: KernelEvaluator,
    bends: KernelEvaluator,
    kernel: &'p Kernel,
    variables: usize,
    inputs: Vec<f64>,
}

impl Probe<'_> {
    /// The rates, then the integrand, then the path constraints.
    pub fn values(&mut self, point: &Point) -> &[f64] {
        self.load(point);
        self.values.at(&self.inputs)
    }

    /// The derivatives of [`Self::values`], as (output, input, value). The inputs are the states,
    /// then the controls.
    pub fn slopes(&mut self, point: &Point) -> impl Iterator<Item = (usize, usize, f64)> {
        self.load(point);
        let time = self.variables;
        let slopes = self.kernel.jacobian_entries.iter().zip(self.slopes.at(&self.inputs));
        slopes.filter(move |((_, input), _)| *input < time).map(|(&(i, j), &slope)| (i, j, slope))
    }

    /// The second derivative in each control of the sum of [`Self::values`], each times its `weight`.
    pub fn control_bends(
        &mut self,
        point: &Point,
        weight: impl Fn(usize) -> f64,
    ) -> impl Iterator<Item = (usize, f64)> {
        self.load(point);
        self.inputs.extend((0..self.kernel.outputs).map(weight));
        let controls = point.states.len()..self.variables;
        let bends = self.kernel.hessian_entries.iter().zip(self.bends.at(&self.inputs));
        let first = controls.start;
        bends
            .filter(move |((a, b), _)| a == b && controls.contains(a))
            .map(move |((a, _), &bend)| (a - first, bend))
    }

    fn load(&mut self, point: &Point) {
        self.inputs.clear();
        self.inputs.extend(point.states.iter().chain(&point.controls));
        // A point from outside has no corners.
        self.inputs.resize(self.variables, 0.0);
        self.inputs.extend([point.time, 1.0]);
    }
}
