use costate_algebra::{Expr, Symbol};
use costate_model::Model;
use costate_symbolic::compartments::arrows;
use costate_symbolic::pontryagin::{
    Curvature, EndCondition, Law, OptimalitySystem, SingularControl, jacobian,
};

use crate::{assert_near, model, models, slope, value};

fn systems() -> impl Iterator<Item = (Model, OptimalitySystem)> {
    models()
        .into_iter()
        .filter_map(|model| OptimalitySystem::derive(&model).map(|system| (model, system)))
}

/// One state, `x′ = u`, and the rest of the file as given.
fn steered(control: &str, rest: &str) -> (Model, OptimalitySystem) {
    let text = format!(
        "[states]\nx = 1\n[controls]\nu = {control}\n[equations]\nx = \"u\"\n[objective]\n{rest}"
    );
    let model = Model::parse("steered.toml", &text).unwrap();
    let system = OptimalitySystem::derive(&model).unwrap();
    (model, system)
}

#[test]
fn jacobians_match_finite_differences() {
    for model in models() {
        for (row, state) in jacobian(&model).iter().zip(&model.states) {
            for (entry, by) in row.iter().zip(&model.states) {
                assert_near(
                    value(&model, entry, &[]),
                    slope(&model, &state.rate, &by.symbol),
                    entry,
                );
            }
        }
    }
}

#[test]
fn costates_gradients_and_hessians_match_finite_differences_of_the_hamiltonian() {
    for (model, system) in systems() {
        for (rate, state) in system.costate_rates.iter().zip(&model.states) {
            assert_near(
                value(&model, rate, &[]),
                -slope(&model, &system.hamiltonian, &state.symbol),
                rate,
            );
        }
        for ((condition, row), u) in
            system.controls.iter().zip(&system.hessian).zip(&model.controls)
        {
            let gradient = &condition.gradient;
            assert_near(
                value(&model, gradient, &[]),
                slope(&model, &system.hamiltonian, &u.symbol),
                gradient,
            );
            for (entry, other) in row.iter().zip(&model.controls) {
                assert_near(
                    value(&model, entry, &[]),
                    slope(&model, gradient, &other.symbol),
                    entry,
                );
            }
        }
    }
}

#[test]
fn stationary_controls_zero_the_gradients_and_give_the_reduced_hamiltonian() {
    for (model, system) in systems() {
        let roots = model.controls.iter().zip(&system.controls);
        let roots =
            roots.filter_map(|(u, c)| Some((&u.symbol, value(&model, c.law.unclamped()?, &[]))));
        let roots: Vec<(&Symbol, f64)> = roots.filter(|(_, root)| root.is_finite()).collect();
        for (u, condition) in model.controls.iter().zip(&system.controls) {
            if roots.iter().any(|(name, _)| **name == u.symbol) {
                assert_near(value(&model, &condition.gradient, &roots), 0.0, &condition.gradient);
            }
        }
        let reduced = system.reduced_hamiltonian(&model);
        if value(&model, &reduced, &roots).is_finite() {
            assert_near(
                value(&model, &reduced, &roots),
                value(&model, &system.hamiltonian, &roots),
                &reduced,
            );
        }
    }
}

#[test]
fn a_control_is_isolated_only_where_its_root_is_the_only_one() {
    let root = |control: &str, cost: &str| {
        let (_, system) = steered(control, &format!("minimize = \"{cost}\""));
        match &system.controls[0].law {
            Law::BangBang => "bang-bang".to_owned(),
            law => law.unclamped().map_or("implicit".to_owned(), Expr::to_string),
        }
    };
    assert_eq!(root("{ min = 0 }", "u^3/3"), "sqrt(-lambda_x)");
    assert_eq!(root("{}", "u^3/3"), "implicit");
    assert_eq!(root("{}", "exp(u)"), "log(-lambda_x)");
    assert_eq!(root("{ min = 0 }", "-log(u)"), "1/lambda_x");
    assert_eq!(root("{ min = -1, max = 1 }", "abs(u)"), "implicit");
    assert_eq!(root("{ min = -1, max = 1 }", "x*u"), "bang-bang");
}

#[test]
fn the_second_order_test_follows_the_sense() {
    let curvature = |objective: &str| {
        let (model, system) = steered("{}", objective);
        system.curvatures(&model)[0]
    };
    assert_eq!(curvature("minimize = \"u^2\""), Curvature::Right);
    assert_eq!(curvature("maximize = \"u^2\""), Curvature::Wrong);
    assert_eq!(curvature("maximize = \"x - u^2\""), Curvature::Right);
    assert_eq!(curvature("minimize = \"x*u^2\""), Curvature::Unknown);
    let coupled = model("tests/data/models/cross_cost.toml");
    let with = |setting: &str| {
        let model = coupled.with_settings(&[setting]).unwrap();
        OptimalitySystem::derive(&model).unwrap().curvatures(&model)[0]
    };
    assert_eq!(
        ["C=1", "C=2", "C=3"].map(with),
        [Curvature::Right, Curvature::Flat, Curvature::Wrong]
    );
}

#[test]
fn a_moving_target_and_a_terminal_cost_enter_the_condition_on_the_hamiltonian() {
    let rest = "minimize = \"u^2\"\nterminal = \"x^2 + 3*t\"\n[time]\nend = { guess = 1 }\n[final]\nx = \"5 - 2*t\"";
    let (_, system) = steered("{}", rest);
    assert!(matches!(system.end_conditions[0], EndCondition::Fixed(_)));
    assert_eq!(system.final_hamiltonian.unwrap().to_string(), "-3 + 2*(2*x - lambda_x)");
}

#[test]
fn the_singular_control_keeps_the_switching_function_and_its_derivatives_at_zero() {
    for path in ["specs/singular_arc.toml", "tests/data/models/linear_vaccination.toml"] {
        let model = model(path);
        let system = OptimalitySystem::derive(&model).unwrap();
        let arc = system.singular_arc(&model, 0).unwrap();
        let SingularControl::Found { value: control, .. } = &arc.control else { panic!("{arc:?}") };
        let mut on_arc: Vec<_> =
            arc.values.iter().map(|(name, formula)| (name, value(&model, formula, &[]))).collect();
        on_arc.push((&model.controls[0].symbol, value(&model, control, &on_arc)));
        let mut formula = &system.controls[0].gradient;
        for derivative in &arc.derivatives {
            let variables = model
                .states
                .iter()
                .map(|x| (&x.symbol, &x.rate))
                .chain(system.costates.iter().zip(&system.costate_rates));
            let along: f64 = variables
                .map(|(x, rate)| slope(&model, formula, x) * value(&model, rate, &[]))
                .sum();
            assert_near(value(&model, derivative, &[]), along, derivative);
            assert_near(value(&model, formula, &on_arc), 0.0, formula);
            formula = derivative;
        }
        assert_near(value(&model, formula, &on_arc), 0.0, formula);
    }
}

#[test]
fn the_boundary_control_holds_a_constraint_still() {
    let model = model("specs/hospital_cap.toml");
    let system = OptimalitySystem::derive(&model).unwrap();
    let (_, control) =
        system.constraints[0].order.as_ref().unwrap().boundary_control.as_ref().unwrap();
    let on_boundary = [(&model.controls[0].symbol, value(&model, control, &[]))];
    assert_near(value(&model, &model.states[1].rate, &on_boundary), 0.0, control);
}

#[test]
fn arrows_add_up_to_the_equations() {
    for model in models() {
        let arrows = arrows(&model);
        for (index, state) in model.states.iter().enumerate() {
            let sign = |end: Option<usize>| f64::from(u8::from(end == Some(index)));
            let net = arrows
                .iter()
                .map(|arrow| (sign(arrow.to) - sign(arrow.from)) * value(&model, &arrow.rate, &[]));
            assert_near(net.sum(), value(&model, &state.rate, &[]), &state.rate);
        }
    }
}
