//! The sweep against exact optima, the printed conditions and finite differences.

use costate_algebra::Symbol;
use costate_model::Model;
use costate_numeric::{
    Failure, Inputs, Method, Regime, Simulator, Solution, SolveOptions, Solver, Sweep,
};
use costate_symbolic::pontryagin::OptimalitySystem;

use crate::{assert_near, model, spec};

const DISEASES: [&str; 5] = ["tb_svlit", "tb_sitr", "zika", "hepatitis_b", "two_strain_tb"];

fn solve_to(model: &Model, tolerance: f64) -> Solution {
    let mut options = SolveOptions::default();
    options.tolerance = tolerance;
    Sweep::new(model).unwrap().solve(&Inputs::of(model).unwrap(), &options).unwrap()
}

fn solve(model: &Model) -> Solution {
    solve_to(model, 1e-6)
}

/// A problem in one state that starts at 1.
fn problem(controls: &str, rate: &str, objective: &str, end: f64) -> Model {
    model(&format!(
        "[states]|x = 1|[controls]|{controls}|[equations]|x = '{rate}'|[objective]|{objective}|[time]|end = {end}"
    ))
}

fn control_at(solution: &Solution, control: usize, time: f64) -> f64 {
    solution.path.at(&solution.path.controls[control], time)
}

#[test]
fn a_regulator_has_its_exact_solution_in_either_sense() {
    for (objective, sign) in [("minimize = 'x^2 + u^2'", 1.0), ("maximize = '-x^2 - u^2'", -1.0)] {
        let solution = solve(&problem("u = {}", "u", objective, 1.0));
        assert_near(solution.objective, sign * 1.0_f64.tanh(), 1e-8);
        for time in [0.0, 0.37, 0.9_f64] {
            let pull = (1.0 - time).sinh() / 1.0_f64.cosh();
            assert_near(control_at(&solution, 0, time), -pull, 2e-4);
            assert_near(
                solution.path.at(&solution.path.costates[0], time),
                sign * 2.0 * pull,
                2e-4,
            );
        }
    }
}

#[test]
fn a_terminal_cost_sets_the_final_costate() {
    let solution = solve(&problem("u = {}", "u", "minimize = 'u^2'|terminal = 'x^2'", 1.0));
    assert_near(solution.objective, 0.5, 1e-9);
    assert_near(*solution.path.costates[0].last().unwrap(), 1.0, 1e-5);
}

#[test]
fn a_kink_at_a_bound_costs_no_accuracy() {
    // λ = T − t, so u leaves its bound at T − 1.
    let end = 3.37;
    let solution = solve(&problem("u = {min = -1, max = 1}", "u", "minimize = 'x + u^2/2'", end));
    let exact = end - (end * end - 1.0) / 2.0 + (end - 1.0) / 2.0 - 1.0 / 6.0;
    assert_near(solution.objective, exact, 1e-6 * exact.abs());
    assert!((solution.objective - exact).abs() <= solution.evidence.objective_error.unwrap());
    let regimes: Vec<Regime> = solution.arcs.iter().map(|arc| arc.regime).collect();
    assert_eq!(regimes, [Regime::Lower, Regime::Interior]);
    assert_near(solution.arcs[0].to, end - 1.0, 1e-6);
}

#[test]
fn coupled_controls_are_not_clamped_one_by_one() {
    // Without the bound u = v = 1. With it, v makes up for u.
    let objective = "minimize = 'u^2 + u*v + v^2'|terminal = '-3*x'";
    let solution = solve(&problem("u = {max = 0.5}|v = {}", "u + v", objective, 1.0));
    assert_near(control_at(&solution, 0, 0.5), 0.5, 1e-9);
    assert_near(control_at(&solution, 1, 0.5), 1.25, 1e-6);
}

#[test]
fn a_control_without_a_closed_form_makes_h_stationary() {
    let solution =
        solve(&problem("u = {}", "u", "minimize = 'exp(u) + u^2'|terminal = '-3*x'", 1.0));
    let u = control_at(&solution, 0, 0.5);
    assert_near(u.exp() + 2.0 * u, 3.0, 1e-6);
}

#[test]
fn a_concave_hamiltonian_gives_one_jump() {
    // H = 2u − u² − (3 − t) u is least at u = 1 until t = 2, and at u = 0 after.
    let solution =
        solve(&problem("u = {min = 0, max = 1}", "-u", "minimize = 'x + 2*u - u^2'", 3.0));
    assert_near(solution.objective, 1.0, 1e-6);
    assert_eq!(solution.arcs.len(), 2);
    assert_near(solution.arcs[0].to, 2.0, 1e-5);
}

#[test]
fn the_better_of_two_optima_is_found_and_the_other_is_reported() {
    // A constant u is optimal. Doing nothing leads to the well on the right, which is the higher.
    let cost = |u: f64| 0.1 * u * u + ((1.0 + u).powi(2) - 1.0).powi(2) + 0.5 * (1.0 + u);
    let least =
        |low: f64| (0..=100_000).map(|k| cost(low + 2e-5 * f64::from(k))).fold(f64::MAX, f64::min);
    let objective = "minimize = '0.1*u^2'|terminal = '(x^2 - 1)^2 + 0.5*x'";
    let solution = solve(&problem("u = {min = -3, max = 3}", "u", objective, 1.0));
    assert_near(solution.objective, least(-3.0), 1e-7);
    assert_eq!(solution.evidence.other_optima.len(), 1);
    assert_near(solution.evidence.other_optima[0], least(-1.0), 1e-4);
}

#[test]
fn suppression_is_found_beside_mitigation() {
    // Doing nothing leads to mitigation, at J = 8.838e6. Holding the epidemic down costs less.
    let lockdown = model(
        "[states]|S = 999999|I = 1|[controls]|u = {min = 0, max = 0.8}|[equations]|\
         S = '-(1 - u)*3.5e-7*S*I'|I = '(1 - u)*3.5e-7*S*I - I/10'|[objective]|minimize = 'I + 56000*u^2'|[time]|end = 365",
    );
    let solution = solve(&lockdown);
    assert!(
        solution.objective < 8.55e6 && solution.path.at(&solution.path.states[0], 300.0) > 9.9e5
    );
    assert_near(solution.evidence.other_optima[0], 8.838e6, 2e3);
    assert_near(solve(&spec("coupled_controls")).evidence.other_optima[0], 6.0, 0.01);
}

/// λ(0) − λ(T) must be the integral of what `derive` prints for −λ′, and each control its formula.
#[test]
fn solutions_obey_the_printed_conditions() {
    for model in DISEASES.map(spec) {
        let (path, system) = (solve(&model).path, OptimalitySystem::derive(&model).unwrap());
        let parameters = Inputs::of(&model).unwrap().parameters;
        let names =
            [model.state_symbols(), model.control_symbols(), system.costates.clone()].concat();
        let series: Vec<&Vec<f64>> =
            path.states.iter().chain(&path.controls).chain(&path.costates).collect();
        let value = |name: &Symbol, point: usize| match names.iter().position(|known| known == name)
        {
            Some(place) => series[place][point],
            None => parameters[model.parameters.iter().position(|p| p.symbol == *name).unwrap()],
        };
        let along = |expr| {
            let expr = model.definitions.expand(expr);
            (0..path.times.len())
                .map(|point| expr.evaluate(|name| value(name, point)))
                .collect::<Vec<f64>>()
        };
        for (rate, costate) in system.costate_rates.iter().zip(&path.costates) {
            let size = costate.iter().fold(0.0_f64, |size, value| size.max(value.abs()));
            assert_near(path.integral(&along(rate)), -costate[0], 1e-3 * size);
        }
        let laws: Vec<_> = system
            .controls
            .iter()
            .zip(&model.controls)
            .map(|(rule, u)| rule.law.clamped(u).unwrap())
            .collect();
        for (law, control) in laws.iter().zip(&path.controls) {
            along(law)
                .iter()
                .zip(control)
                .for_each(|(&printed, &solved)| assert_near(solved, printed, 1e-8));
        }
    }
}

#[test]
fn costates_are_the_derivatives_of_j_by_the_initial_states() {
    let model = spec("zika");
    let (sweep, inputs, costates) =
        (Sweep::new(&model).unwrap(), Inputs::of(&model).unwrap(), solve(&model).path.costates);
    let mut options = SolveOptions::default();
    options.tolerance = 1e-9;
    for (state, costate) in costates.iter().enumerate() {
        let objective = |shift: f64| {
            let mut moved = inputs.clone();
            moved.initial[state] += shift;
            sweep.optimize(&moved, &options, None).unwrap().objective()
        };
        assert_near(objective(0.5) - objective(-0.5), costate[0], 1e-4 * costate[0].abs() + 1e-5);
    }
}

#[test]
fn the_backward_pass_gives_the_slope_of_j_through_every_function() {
    let rates = [
        "exp(-x*u) + log(x + u)",
        "sin(x*u)*cos(x + t) - tan(u/x)",
        "tanh(u - x) + sqrt(x + u^2)",
        "x^u/(1 + x^3) - u^2.5",
        "min(x*u, 0.6) - max(u, x - 1) + abs(x - 4*u)",
    ];
    for rate in rates {
        let model = problem("u = {}", rate, "minimize = 'x*u^2'|terminal = 'x^2'", 1.0);
        let (sweep, inputs) = (Sweep::new(&model).unwrap(), Inputs::of(&model).unwrap());
        let at = |u: f64| sweep.passes(&inputs, &[u], 7)();
        assert_near(at(0.4).1, (at(0.4 + 1e-6).0 - at(0.4 - 1e-6).0) / 2e-6, 1e-7);
    }
}

#[test]
fn hard_epidemics_are_solved_to_the_tolerance() {
    let changed = |name: &str, settings: &[&str]| spec(name).with_settings(settings).unwrap();
    let millions = model(
        "[states]|S = 6e7|E = 100|I = 10|[controls]|u = {min = 0, max = 0.9}|v = {min = 0, max = 0.01}|[equations]|\
         S = '-(1 - u)*1e-8*S*I - v*S'|E = '(1 - u)*1e-8*S*I - 0.2*E'|I = '0.2*E - 0.12*I'|\
         [objective]|minimize = 'I + 1e6*u^2 + 1e7*v^2'|[time]|end = 730",
    );
    let models = [
        changed("hepatitis_b", &["beta=8"]),
        changed("hepatitis_b", &["beta=40", "B3=1e-6"]),
        changed("zika", &["C1=1e-4", "C2=1e-4", "C3=1e-4"]),
        spec("coupled_controls"),
        millions,
    ];
    for model in models {
        let (solution, finer) = (solve(&model), solve_to(&model, 1e-8));
        assert_near(
            solution.objective,
            finer.objective,
            solution.evidence.objective_error.unwrap(),
        );
        assert!(solution.evidence.objective_error.unwrap() < 1e-6 * solution.objective);
        let replayed = Simulator::new(&model).replay(
            &Inputs::of(&model).unwrap(),
            &solution.path,
            &<_>::default(),
        );
        assert_near(
            replayed.unwrap().objective.unwrap(),
            solution.objective,
            1e-4 * solution.objective,
        );
    }
}

#[test]
fn the_work_on_the_disease_models_stays_small() {
    for name in DISEASES {
        let evidence = solve(&spec(name)).evidence;
        assert!(evidence.iterations <= 60 && evidence.steps <= 450, "{name}: {evidence:?}");
        assert!(evidence.hamiltonian_drift.unwrap() < 1e-4, "{name}: {evidence:?}");
    }
}

#[test]
fn a_warm_start_reaches_the_same_optimum_in_fewer_sweeps() {
    let model = spec("hepatitis_b");
    let (sweep, options) = (Sweep::new(&model).unwrap(), SolveOptions::default());
    let near = sweep.optimize(&Inputs::of(&model).unwrap(), &options, None).unwrap();
    let inputs = Inputs::of(&model.with_settings(&["beta=2.05"]).unwrap()).unwrap();
    let [warm, cold] = [Some(&near), None].map(|near| {
        sweep
            .describe(&inputs, &options, &sweep.optimize(&inputs, &options, near).unwrap())
            .unwrap()
    });
    assert_near(warm.objective, cold.objective, 1e-8);
    assert!(warm.evidence.iterations < cold.evidence.iterations);
}

#[test]
fn other_kinds_of_problem_are_refused_by_name() {
    let kinds = [
        ("free_end", "free final time"),
        ("fixed_endpoint", "final state"),
        ("hospital_cap", "path constraint"),
        ("singular_arc", "linearly"),
    ];
    for (name, words) in kinds {
        assert!(Sweep::new(&spec(name)).unwrap_err().message.contains(words), "{name}");
    }
}

#[test]
fn a_problem_without_an_optimum_has_no_answer() {
    let model = problem("u = {}", "u", "minimize = 'x - u^2'", 1.0);
    let outcome = Sweep::new(&model).unwrap().solve(&Inputs::of(&model).unwrap(), &<_>::default());
    assert!(
        matches!(outcome, Err(Failure::NoAnswer(why)) if why.message.contains("without limit"))
    );
}

#[test]
fn a_second_core_changes_no_digit() {
    for name in ["tb_sitr", "zika", "coupled_controls"] {
        let (model, options) = (spec(name), SolveOptions::default());
        let (sweep, inputs) = (Sweep::new(&model).unwrap(), Inputs::of(&model).unwrap());
        let optimum = sweep.optimize(&inputs, &options, None).unwrap();
        let on_one = sweep.describe(&inputs, &options, &optimum).unwrap();
        let on_two = sweep.solve(&inputs, &options).unwrap();
        assert_eq!(format!("{on_one:?}"), format!("{on_two:?}"), "{name}");
    }
}

/// Fails unless the sweep converges, and to the direct method's J.
fn assert_agrees_with_the_direct_method(model: &Model) {
    let mut options = SolveOptions::default();
    options.method = Some(Method::Direct);
    let direct = Solver::new(model).unwrap().solve(&Inputs::of(model).unwrap(), &options).unwrap();
    assert_near(solve(model).objective / direct.objective, 1.0, 1e-5);
}

#[test]
fn a_coarse_grid_whose_last_step_overflows_is_no_better_optimum() {
    for beta in ["beta=0.28", "beta=0.495"] {
        assert_agrees_with_the_direct_method(&spec("tb_sitr").with_settings(&[beta]).unwrap());
    }
}

#[test]
fn a_deep_trough_is_followed_without_turning_negative() {
    assert_agrees_with_the_direct_method(&model(
        "[states]|T = 800|I = 10|V = 100|Z = 5|[controls]|u = { min = 0, max = 0.9 }|\
         w = { min = 0, max = 0.9 }|[equations]|\
         T = '10 - 0.01061*T + 0.06132*T*(1 - T/1500) - (1 - u)*2.4e-5*T*V'|\
         I = '(1 - u)*2.4e-5*T*V - 0.3658*I - 0.001*I*Z'|V = '(1 - w)*1603*0.3658*I - 4.067*V'|\
         Z = '0.007116*I*Z - 0.09513*Z'|[objective]|maximize = 'T - 191/2*u^2 - 1929/2*w^2'|\
         [time]|end = 60",
    ));
}
