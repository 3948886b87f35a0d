//! The Hamiltonian of a model, and whole Runge-Kutta steps built from it.
//!
//! The backward step is the exact adjoint of the forward one. It is itself a classical Runge-Kutta
//! step for λ′ = −∂H/∂x, on the forward step's own stages, so the pair keeps fourth order (Hager,
//! 2000). It also gives the exact gradient of the computed J, on which descent can rely.

use costate_model::{Model, Objective, Sense};

use crate::Backend;
use crate::closure::{Graph, Id, Kernel, LANES, Scope};

/// H = L + λ·f and its derivatives, in time, states, controls and costates. A maximised objective
/// is negated, so that H is always minimised.
pub(super) struct Hamiltonian {
    graph: Graph,
    /// The rates, and then L.
    rates: Vec<Id>,
    terminal: Vec<Id>,
    value: Id,
    by_states: Vec<Id>,
    by_controls: Vec<Id>,
    /// The diagonal of the Hessian in the controls.
    curvatures: Vec<Id>,
    /// The other entries of that Hessian which are not zero, by row.
    couplings: Vec<((usize, usize), Id)>,
    is_quadratic: bool,
}

/// A model's compiled steps.
#[derive(Clone, Debug)]
pub(super) struct Kernels {
    /// How many problems are solved as one. Each state, control and cost is there so many times.
    pub lanes: usize,
    pub states: usize,
    pub controls: usize,
    /// From two times, a forward record and the controls at the start, middle and end of a step, to
    /// the next record: the states, the cost so far, and the states at the three later stages.
    pub forward: Kernel<3, 1>,
    /// From two times, both forward records, the controls and the later backward record, to the
    /// earlier one, and to J's gradient and curvature by the controls at the step's middle and end.
    /// A backward record is the costates, and the step's share of those two at its start.
    pub backward: Kernel<4, 3>,
    /// From a point to x′, λ′, H and L.
    pub slopes: Kernel<4, 1>,
    /// From a point to H, its gradient and curvatures in the controls, and then the couplings.
    pub shape: Kernel<4, 1>,
    /// From time and states to the final costates and the terminal cost.
    pub terminal: Kernel<2, 1>,
    /// The row and the column of each coupling.
    pub couplings: Vec<(usize, usize)>,
    /// Whether H is a sum of parabolas, one for each control.
    pub is_separable: bool,
    /// Whether each control appears in H.
    pub acts: Vec<bool>,
}

impl Kernels {
    /// How many numbers `slopes` gives.
    pub fn slopes_width(&self) -> usize {
        2 * (self.states + self.lanes)
    }

    /// The steps of [`LANES`] copies of the model, side by side. Their H must be separable.
    pub fn widened(&self) -> Self {
        Self {
            lanes: LANES,
            states: LANES * self.states,
            controls: LANES * self.controls,
            forward: self.forward.widened(),
            backward: self.backward.widened(),
            slopes: self.slopes.widened(),
            shape: self.shape.widened(),
            terminal: self.terminal.widened(),
            couplings: Vec::new(),
            is_separable: true,
            acts: self.acts.iter().flat_map(|&acts| [acts; LANES]).collect(),
        }
    }
}

impl Hamiltonian {
    pub fn new(model: &Model, objective: &Objective) -> Self {
        let mut graph = Graph::new();
        let mut scope = Scope::of_model(&mut graph, model);
        let states = graph.late_inputs(1, model.states.len());
        let controls = graph.inputs(2, model.controls.len());
        let costates = graph.inputs_at_depth(3, states.len(), 64);
        scope.bind([&model.time.symbol], &graph.inputs(0, 1));
        scope.bind(&model.state_symbols(), &states);
        scope.bind(&model.control_symbols(), &controls);
        let mut rates = scope.lower_all(&mut graph, &model.rates());
        let [running, end_cost] = [&objective.running, &objective.terminal].map(|cost| {
            let cost = scope.lower(&mut graph, cost);
            if objective.sense == Sense::Maximize { -cost } else { cost }
        });
        rates.push(running);
        let terms = costates.iter().chain([&Id::ONE]).zip(&rates).map(|(&a, &b)| graph.mul(a, b));
        let terms = terms.collect();
        let value = graph.sum(terms);
        let mut by_states = graph.gradient(value, &[&states[..], &controls].concat());
        let by_controls = by_states.split_off(states.len());
        let (mut curvatures, mut couplings) = (vec![Id::ZERO; controls.len()], Vec::new());
        for ((row, column), entry) in graph.jacobian(&by_controls, &controls) {
            if column == row {
                curvatures[row] = entry;
            } else {
                couplings.push(((row, column), entry));
            }
        }
        let terminal = [graph.gradient(end_cost, &states), vec![end_cost]].concat();
        let is_quadratic = graph.degree(value, &controls).is_some_and(|degree| degree <= 2);
        Self {
            graph,
            rates,
            terminal,
            value,
            by_states,
            by_controls,
            curvatures,
            couplings,
            is_quadratic,
        }
    }

    /// The first control that appears in H, but without curvature.
    pub fn linear_control(&self) -> Option<usize> {
        let mut pairs = self.by_controls.iter().zip(&self.curvatures);
        pairs.position(|(&slope, &curvature)| slope != Id::ZERO && curvature == Id::ZERO)
    }

    pub fn compile(&self) -> Kernels {
        let states = self.by_states.len();
        let mut slopes = self.rates[..states].to_vec();
        slopes.extend(self.by_states.iter().map(|&id| -id).chain([self.value, self.rates[states]]));
        let mut shape = [&[self.value], &self.by_controls[..], &self.curvatures].concat();
        shape.extend(self.couplings.iter().map(|&(_, entry)| entry));
        Kernels {
            lanes: 1,
            states,
            controls: self.by_controls.len(),
            forward: self.forward_step(),
            backward: self.backward_step(),
            slopes: Kernel::new(&self.graph, [&slopes]),
            shape: Kernel::new(&self.graph, [&shape]),
            terminal: Kernel::on(Backend::Interpreter, &self.graph, [&self.terminal]),
            couplings: self.couplings.iter().map(|&(place, _)| place).collect(),
            is_separable: self.is_quadratic && self.couplings.is_empty(),
            acts: self.by_controls.iter().map(|&slope| slope != Id::ZERO).collect(),
        }
    }

    fn forward_step(&self) -> Kernel<3, 1> {
        let (mut graph, states) = (Graph::new(), self.by_states.len());
        let step = Step::new(&mut graph, self.by_controls.len());
        let start = graph.late_inputs(1, states + 1);
        let (mut point, mut total, mut stages) = (start.clone(), start.clone(), Vec::new());
        for stage in 0..4 {
            let arguments = [&[step.times[stage]], &point[..], step.controls(stage)];
            let rates = graph.inline(&self.graph, &self.rates, &arguments);
            if stage < 3 {
                point = moved(&mut graph, &start[..states], step.reaches[stage], &rates);
                stages.extend(&point);
            }
            total = moved(&mut graph, &total, step.weights[stage], &rates);
        }
        Kernel::new(&graph, [&[total, stages].concat()])
    }

    fn backward_step(&self) -> Kernel<4, 3> {
        let (mut graph, n, m) = (Graph::new(), self.by_states.len(), self.by_controls.len());
        let step = Step::new(&mut graph, m);
        let records = graph.inputs(1, 2 * (4 * n + 1));
        let mut end = graph.inputs_at_depth(3, n + 2 * m, 64);
        let mut shares = [vec![Id::ZERO; 2 * m], vec![Id::ZERO; 2 * m], end.split_off(n)];
        let outputs = [&self.by_states[..], &self.by_controls, &self.curvatures].concat();
        let (mut costates, mut total) = (end.clone(), end.clone());
        for stage in (0..4).rev() {
            let first = if stage == 0 { 0 } else { (4 + stage) * n + 2 };
            let arguments =
                [&[step.times[stage]], &records[first..][..n], step.controls(stage), &costates];
            let slopes = graph.inline(&self.graph, &outputs, &arguments);
            if stage > 0 {
                costates = moved(&mut graph, &end, step.reaches[3 - stage], &slopes);
            }
            total = moved(&mut graph, &total, step.weights[stage], &slopes);
            let share = &mut shares[stage.div_ceil(2)];
            *share = moved(&mut graph, share, step.weights[stage], &slopes[n..]);
        }
        total.extend(&shares[0]);
        let [gradient, curvature] =
            [0, m].map(|first| [&shares[1][first..][..m], &shares[2][first..][..m]].concat());
        Kernel::new(&graph, [&total, &gradient, &curvature])
    }
}

/// The classical Runge-Kutta tableau for one step, as nodes.
struct Step {
    times: [Id; 4],
    /// How far each stage's rate carries the next stage.
    reaches: [Id; 3],
    weights: [Id; 4],
    controls: Vec<Id>,
}

impl Step {
    fn new(graph: &mut Graph, controls: usize) -> Self {
        let ends = graph.inputs(0, 2);
        let h = graph.add(ends[1], -ends[0]);
        let [half, third, sixth] = [2.0, 3.0, 6.0].map(|parts| graph.scale(1.0 / parts, h));
        let middle = graph.add(ends[0], half);
        Self {
            times: [ends[0], middle, middle, ends[1]],
            reaches: [half, half, h],
            weights: [sixth, third, third, sixth],
            controls: graph.inputs(2, 3 * controls),
        }
    }

    fn controls(&self, stage: usize) -> &[Id] {
        let count = self.controls.len() / 3;
        &self.controls[stage.div_ceil(2) * count..][..count]
    }
}

fn moved(graph: &mut Graph, from: &[Id], length: Id, slopes: &[Id]) -> Vec<Id> {
    from.iter().zip(slopes).map(|(&base, &slope)| graph.add_scaled(base, length, slope)).collect()
}
