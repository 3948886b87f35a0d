//! The two methods against each other, and the choice between them.

use costate_model::Model;
use costate_numeric::{Failure, Inputs, Interrupt, Method, SolveOptions, Solver};

use crate::{assert_near, attempt, by, direct, model, root};

#[test]
fn the_methods_agree_on_every_smooth_spec() {
    let mut compared = 0;
    for entry in std::fs::read_dir(root().join("specs")).unwrap() {
        let path = entry.unwrap().path();
        let Some(model) = Model::load(&path).ok() else { continue };
        let Some(solver) = Solver::new(&model).ok().filter(|solver| solver.sweep().is_some())
        else {
            continue;
        };
        let solution =
            solver.verify(&Inputs::of(&model).unwrap(), &SolveOptions::default()).unwrap();
        let second = solution.evidence.agreement.unwrap();
        assert_near(
            &path.to_string_lossy(),
            second.objective,
            solution.objective,
            2e-6 * solution.objective.abs(),
        );
        assert!(
            second.controls < 2e-3 && second.states < 2e-4 && second.costates < 1e-3,
            "{path:?}: {second:?}"
        );
        compared += usize::from(second.method != solution.method);
    }
    assert!(compared >= 9, "{compared}");
}

#[test]
fn the_methods_agree_on_a_maximum() {
    let model = model("chemotherapy");
    let solution = Solver::new(&model)
        .unwrap()
        .verify(&Inputs::of(&model).unwrap(), &by(Method::Direct))
        .unwrap();
    let second = solution.evidence.agreement.unwrap();
    assert_eq!(second.method, Method::Sweep);
    assert!(second.controls < 1e-3 && second.costates < 1e-4, "{second:?}");
}

#[test]
fn the_best_of_several_local_optima_is_returned() {
    let solution = direct(&model("coupled_controls"));
    assert_near("the best", solution.objective, 5.433_078, 1e-5);
    assert_near("the other", solution.evidence.other_optima[0], 6.001_53, 1e-4);
    assert!(!solution.evidence.global);
}

#[test]
fn the_direct_method_takes_over_where_the_sweep_fails() {
    let model = model("robertson");
    assert!(matches!(attempt(&model, &by(Method::Sweep)), Err(Failure::NoAnswer(_))));
    let solution = attempt(&model, &SolveOptions::default()).unwrap();
    assert_eq!(solution.method, Method::Direct);
    assert!(solution.evidence.sweep_setback.is_some());
    assert_near("J again", solution.evidence.replayed_objective.unwrap(), solution.objective, 1e-3);
}

#[test]
fn units_do_not_matter() {
    let model = model("vaccine_stock");
    let objective = direct(&model).objective;
    for unit in [1e-9, 1e6] {
        let sizes = [
            ("S", 4_999_000.0),
            ("E", 600.0),
            ("I", 400.0),
            ("N", 5e6),
            ("B", 2e8),
            ("stock", 2e6),
        ];
        let settings = sizes.map(|(name, size)| format!("{name}={:e}", size * unit));
        let scaled = model.with_settings(&settings.each_ref().map(String::as_str)).unwrap();
        assert_near("J", direct(&scaled).objective / unit, objective, 1e-6 * objective);
    }
}

#[test]
fn a_control_can_be_held_by_equal_bounds() {
    let model = model("linear_costs");
    let (solver, mut inputs) = (Solver::new(&model).unwrap(), Inputs::of(&model).unwrap());
    inputs.upper[0] = 0.0;
    let one = solver.solve(&inputs, &SolveOptions::default()).unwrap();
    assert!(one.path.controls[0].iter().all(|&value| value == 0.0));
    inputs.upper[1] = 0.0;
    let none = solver.solve(&inputs, &SolveOptions::default()).unwrap();
    assert_near("J", none.objective, none.baseline.unwrap().objective, 1e-6 * none.objective);
    assert!(direct(&model).objective < one.objective && one.objective < none.objective);
}

#[test]
fn convexity_is_claimed_only_where_it_is_proved() {
    let is_global = |rate: &str, goal: &str| {
        let text = format!(
            "[states]\nx = 1\n[controls]\nu = {{ min = 0.1, max = 2 }}\n[equations]\nx = \"{rate}\"\n[objective]\n{goal}\n[time]\nend = 1"
        );
        attempt(&Model::parse("shape", &text).unwrap(), &SolveOptions::default())
            .unwrap()
            .evidence
            .global
    };
    assert!(is_global("t*x - u", "minimize = \"x^2 + x*u + u^2\""));
    assert!(is_global("x - u", "maximize = \"exp(-t)*sqrt(u) - abs(x)\""));
    assert!(is_global("x*0.1 + u^2", "minimize = \"x - u\""));
    assert!(!is_global("x*0.1 + u^2", "minimize = \"2*u^2 - x - u\""));
    assert!(!is_global("x - u", "minimize = \"x^2 + 3*x*u + u^2\""));
    assert!(!is_global("x - u", "minimize = \"cos(3*t)*x^2 + u^2\""));
    assert!(!is_global("-u*x", "minimize = \"x + u^2\""));
}

#[test]
fn an_interrupt_stops_the_direct_method() {
    let mut options = by(Method::Direct);
    options.interrupt = Interrupt::default();
    options.interrupt.raise();
    assert!(matches!(attempt(&model("hospital_cap"), &options), Err(Failure::Interrupted)));
}

/// On the way to its optimum the disease falls below 10⁻¹⁰ cases, and then comes back. Keeping it
/// level would cost 730,000 for the control alone.
#[test]
fn a_disease_that_all_but_dies_out_is_followed() {
    let solution = direct(&model("dies_and_returns"));
    let infected = &solution.path.states[0];
    assert!(infected.iter().any(|&cases| cases < 1e-10) && *infected.last().unwrap() > 100.0);
    assert!(solution.objective < 730_000.0);
    assert_near("J again", solution.evidence.replayed_objective.unwrap(), solution.objective, 1.0);
}

#[test]
fn kinks_in_the_cost_and_in_the_equations_are_solved() {
    for name in ["overflow", "saturated_treatment"] {
        let model = model(name);
        let solution = direct(&model);
        let replayed = solution.evidence.replayed_objective.unwrap();
        assert_near(name, replayed, solution.objective, 3e-4 * replayed);
        assert!(
            solution.evidence.objective_error.unwrap() < 1e-3 * replayed,
            "{name}: {:?}",
            solution.evidence
        );
    }
}
