//! Hands a [`Program`] to POUNCE, an interior-point solver after Wächter and Biegler's IPOPT.

use std::cell::RefCell;
use std::rc::Rc;

use pounce_rs::pounce_algorithm::application::{
    default_backend_factory, feral_config_from_options, ma57_config_from_options,
};
use pounce_rs::pounce_restoration::resto_alg_builder::RestoAlgorithmBuilder;
use pounce_rs::pounce_restoration::resto_inner_solver::make_default_restoration_factory_provider;
use pounce_rs::{
    ApplicationReturnStatus, BoundsInfo, Index, IndexStyle, IpoptApplication, IpoptCq, IpoptData,
    IterStats, NlpInfo, Solution, SparsityRequest, StartingPoint, TNLP,
};

use super::program::{OBJECTIVE, Program};
use crate::Interrupt;

/// POUNCE's word for "no bound".
const UNBOUNDED: f64 = 2e19;

/// Nothing is printed, the program is scaled already, and trying again is the caller's business.
const OPTIONS: &str = "
    print_level 0
    sb yes
    nlp_scaling_method none
    bound_relax_factor 0
    mu_strategy_fallback no
    dual_divergence_retry no
    solve_quality_audit no
    acceptable_iter 5
    feral_refine no
";

/// How a search begins and when it ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Settings {
    /// Whether the guess and its multipliers solve a program close to this one.
    pub warm: bool,
    /// Whether the barrier's weight follows the progress, rather than only falling.
    pub adaptive: bool,
    /// Whether steps are judged by a penalty function rather than by a filter.
    pub penalty: bool,
    /// The first weight of the barrier. A small one keeps the search near its start.
    pub barrier: f64,
    /// The error allowed in the optimality conditions.
    pub tolerance: f64,
    pub max_iterations: usize,
}

/// Where a search ended.
#[derive(Default)]
pub(super) struct Outcome {
    pub solved: bool,
    pub iterations: usize,
    pub point: Vec<f64>,
    /// One for each row, with 1 for the objective.
    pub multipliers: Vec<f64>,
}

pub(super) fn minimize(program: Program, settings: Settings, interrupt: &Interrupt) -> Outcome {
    let Some(mut application) = application(settings) else { return Outcome::default() };
    let slopes = program.jacobian.entries.iter().enumerate();
    let constraint_slopes =
        slopes.filter(|(_, (row, _))| *row != OBJECTIVE).map(|(k, _)| k).collect();
    let (interrupt, outcome) = (interrupt.clone(), Outcome::default());
    let adapter = Rc::new(RefCell::new(Adapter { program, constraint_slopes, interrupt, outcome }));
    let status = application.optimize_tnlp(adapter.clone());
    let outcome = std::mem::take(&mut adapter.borrow_mut().outcome);
    let solved = matches!(
        status,
        ApplicationReturnStatus::SolveSucceeded | ApplicationReturnStatus::SolvedToAcceptableLevel
    );
    let iterations = application.statistics().iteration_count.max(0) as usize;
    Outcome { solved: solved && all_finite(&outcome.point), iterations, ..outcome }
}

fn application(settings: Settings) -> Option<IpoptApplication> {
    let Settings { warm, adaptive, penalty, barrier, tolerance, max_iterations } = settings;
    let (warm, acceptable) = (if warm { "yes" } else { "no" }, 1e3 * tolerance);
    let strategy = if adaptive { "adaptive" } else { "monotone" };
    let line_search = if penalty { "penalty" } else { "filter" };
    let mut options = format!(
        "{OPTIONS}
        warm_start_init_point {warm}
        mu_strategy {strategy}
        line_search_method {line_search}
        mu_init {barrier:e}
        tol {tolerance:e}
        acceptable_tol {acceptable:e}
        max_iter {max_iterations}
        max_resto_iter {max_iterations}
        "
    );
    // A cold start is a simulation, which moving small states off their fences would spoil.
    for push in ["push", "frac"] {
        options += &format!("bound_{push} 1e-8\nslack_bound_{push} {barrier:e}\n");
        options += &format!(
            "warm_start_bound_{push} {barrier:e}\nwarm_start_slack_bound_{push} {barrier:e}\n"
        );
    }
    options += &format!("warm_start_mult_bound_push {barrier:e}\n");
    let mut application = IpoptApplication::new();
    application.initialize_with_options_str(&options).ok()?;

    let mut feral = feral_config_from_options(application.options());
    feral.parallel = Some(false);
    let ma57 = ma57_config_from_options(application.options(), "");
    let backend = move || default_backend_factory(feral.clone(), ma57.clone());
    application.set_linear_backend_factory(backend());
    let restoration = make_default_restoration_factory_provider(
        RestoAlgorithmBuilder::new(),
        application.algorithm_builder_from_options(),
        move || Box::new(backend.clone()),
    );
    application.set_restoration_factory_provider(restoration);
    Some(application)
}

fn all_finite(values: &[f64]) -> bool {
    values.iter().all(|value| value.is_finite())
}

struct Adapter {
    program: Program,
    /// The places in the program's Jacobian that are not the objective's.
    constraint_slopes: Vec<usize>,
    interrupt: Interrupt,
    outcome: Outcome,
}

impl Adapter {
    /// The gradient of the sum of the rows, each times its `weight`.
    fn gradient(&self, point: &[f64], weight: impl Fn(usize) -> f64, gradient: &mut [f64]) {
        gradient.fill(0.0);
        let entries = self.program.jacobian.entries.iter();
        for (&(row, variable), slope) in entries.zip(self.program.slopes(point)) {
            gradient[variable] += weight(row) * slope;
        }
    }
}

impl TNLP for Adapter {
    fn get_nlp_info(&mut self) -> Option<NlpInfo> {
        Some(NlpInfo {
            n: self.program.variables.len().try_into().ok()?,
            m: (self.program.rows.len() - 1).try_into().ok()?,
            nnz_jac_g: self.constraint_slopes.len().try_into().ok()?,
            nnz_h_lag: self.program.hessian.entries.len().try_into().ok()?,
            index_style: IndexStyle::C,
        })
    }

    fn get_bounds_info(&mut self, bounds: BoundsInfo<'_>) -> bool {
        let variables = (&self.program.variables[..], bounds.x_l, bounds.x_u);
        for (items, lower, upper) in [variables, (&self.program.rows[1..], bounds.g_l, bounds.g_u)]
        {
            for (k, item) in items.iter().enumerate() {
                (lower[k], upper[k]) = (item.lower.max(-UNBOUNDED), item.upper.min(UNBOUNDED));
            }
        }
        true
    }

    fn get_starting_point(&mut self, start: StartingPoint<'_>) -> bool {
        let point: Vec<f64> =
            self.program.variables.iter().map(|variable| variable.guess).collect();
        if start.init_x {
            start.x.copy_from_slice(&point);
        }
        if start.init_lambda {
            start
                .lambda
                .iter_mut()
                .zip(&self.program.rows[1..])
                .for_each(|(y, row)| *y = row.guess);
        }
        if start.init_z {
            // What is left of the Lagrangian's gradient is the bounds' to balance.
            self.gradient(&point, |row| self.program.rows[row].guess, start.z_l);
            for (lower, upper) in start.z_l.iter_mut().zip(start.z_u) {
                (*lower, *upper) = (lower.max(0.0), (-*lower).max(0.0));
            }
        }
        true
    }

    fn eval_f(&mut self, point: &[f64], _new: bool) -> Option<f64> {
        Some(self.program.values(point)[OBJECTIVE])
    }

    fn eval_grad_f(&mut self, point: &[f64], _new: bool, gradient: &mut [f64]) -> bool {
        self.gradient(point, |row| f64::from(row == OBJECTIVE), gradient);
        true
    }

    fn eval_g(&mut self, point: &[f64], _new: bool, values: &mut [f64]) -> bool {
        values.copy_from_slice(&self.program.values(point)[1..]);
        true
    }

    fn eval_jac_g(&mut self, point: Option<&[f64]>, _new: bool, mode: SparsityRequest<'_>) -> bool {
        match (mode, point) {
            (SparsityRequest::Structure { irow, jcol }, _) => {
                for (k, &place) in self.constraint_slopes.iter().enumerate() {
                    let (row, variable) = self.program.jacobian.entries[place];
                    (irow[k], jcol[k]) = (row as Index - 1, variable as Index);
                }
            }
            (SparsityRequest::Values { values }, Some(point)) => {
                let slopes = self.program.slopes(point);
                values.iter_mut().zip(&self.constraint_slopes).for_each(|(v, &k)| *v = slopes[k]);
            }
            (SparsityRequest::Values { .. }, None) => return false,
        }
        true
    }

    fn eval_h(
        &mut self,
        point: Option<&[f64]>,
        _new_point: bool,
        objective_factor: f64,
        multipliers: Option<&[f64]>,
        _new_multipliers: bool,
        mode: SparsityRequest<'_>,
    ) -> bool {
        match (mode, point, multipliers) {
            (SparsityRequest::Structure { irow, jcol }, ..) => {
                for (k, &(row, column)) in self.program.hessian.entries.iter().enumerate() {
                    (irow[k], jcol[k]) = (row as Index, column as Index);
                }
            }
            (SparsityRequest::Values { values }, Some(point), Some(multipliers)) => {
                self.program.curvatures(
                    point,
                    &[&[objective_factor], multipliers].concat(),
                    values,
                );
            }
            (SparsityRequest::Values { .. }, ..) => return false,
        }
        true
    }

    fn finalize_solution(&mut self, solution: Solution<'_>, _: &IpoptData, _: &IpoptCq) {
        self.outcome.point = solution.x.to_vec();
        self.outcome.multipliers = [&[1.0], solution.lambda].concat();
    }

    fn intermediate_callback(&mut self, _: IterStats, _: &IpoptData, _: &IpoptCq) -> bool {
        self.interrupt.check().is_ok()
    }
}
