//! Simulated paths against exact ones.

use std::f64::consts::PI;

use costate_algebra::Expr;
use costate_model::Model;
use costate_numeric::{
    Failure, Inputs, Observer, Scheme, SimulateOptions, Simulation, Simulator, Variation,
};

use crate::{assert_near, model, spec};

fn run(model: &Model, change: impl FnOnce(&mut SimulateOptions)) -> Result<Simulation, Failure> {
    let mut options = SimulateOptions::default();
    change(&mut options);
    Simulator::new(model).run(&Inputs::of(model).unwrap(), &options)
}

fn one_equation(initial: f64, rate: &str, end: f64) -> Model {
    model(&format!("[states]|x = {initial}|[equations]|x = '{rate}'|[time]|end = {end}"))
}

fn final_value(simulation: &Simulation) -> f64 {
    *simulation.path.states[0].last().unwrap()
}

#[test]
fn straight_lines_follow_the_logistic_curve() {
    let path = run(&one_equation(0.01, "x*(1 - x)", 12.0), |_| ()).unwrap().path;
    for time in (0..=120).map(|tenth| 0.1 * f64::from(tenth)) {
        assert_near(path.at(&path.states[0], time), 1.0 / (1.0 + 99.0 * (-time).exp()), 2e-5);
    }
}

#[test]
fn classical_runge_kutta_has_fourth_order() {
    let growth = one_equation(1.0, "x*cos(t)", 2.0);
    let error = |step| {
        let simulation = run(&growth, |options| options.step = Some(step)).unwrap();
        (final_value(&simulation) - 2.0_f64.sin().exp()).abs()
    };
    assert_near(error(0.1) / error(0.05), 16.0, 1.5);
}

#[test]
fn a_stiff_equation_takes_few_steps() {
    let simulation = run(&one_equation(2.0, "-1e8*(x - cos(t)) - sin(t)", 10.0), |_| ()).unwrap();
    assert!(matches!(simulation.scheme, Scheme::Stiff { .. }));
    assert!(simulation.steps < 3000, "{}", simulation.steps);
    assert_near(final_value(&simulation), 10.0_f64.cos(), 1e-7);
}

#[test]
fn a_state_that_falls_by_twenty_orders_comes_back() {
    let simulation = run(&one_equation(1.0, "(t - 10)*x", 20.0), |_| ()).unwrap();
    assert_near(final_value(&simulation), 1.0, 1e-6);
}

#[test]
fn a_short_pulse_is_not_stepped_over() {
    let simulation = run(&one_equation(0.0, "max(0, 1 - abs(t - 713))", 1000.0), |_| ()).unwrap();
    assert_near(final_value(&simulation), 1.0, 1e-6);
}

#[test]
fn a_breakdown_names_the_state_and_the_time() {
    let cases = [
        ("x^2", "`x` blows up at t = 1"),
        ("100*x", "`x` blows up at t = 7."),
        ("sqrt(3 - t)", "`x` has no value at t = 3"),
        ("-1/x", "at t = 0.5"),
    ];
    for (rate, words) in cases {
        let failure = run(&one_equation(1.0, rate, 10.0), |_| ()).unwrap_err();
        assert!(matches!(failure, Failure::NoAnswer(_)), "{failure}");
        assert!(failure.reason().contains(words), "{rate}: {failure}");
    }
}

#[test]
fn an_interrupt_stops_the_work() {
    let stopped = run(&spec("stiff"), |options| options.interrupt.raise());
    assert!(matches!(stopped, Err(Failure::Interrupted)));
}

#[test]
fn a_feedback_law_is_clamped() {
    // u = −1 until x = 1 at t = 2, and then x decays.
    let plant = model(
        "[states]|x = 3|[controls]|u = {min = -1, max = 1}|[equations]|x = 'u'|[time]|end = 4",
    );
    let simulator = Simulator::with_feedback(&plant, &[(0, -Expr::named("x"))]);
    let simulation = simulator.run(&Inputs::of(&plant).unwrap(), &<_>::default()).unwrap();
    assert_near(final_value(&simulation), (-2.0_f64).exp(), 1e-7);
    assert_eq!(simulation.path.at(&simulation.path.controls[0], 1.0), -1.0);
    assert_near(simulation.path.at(&simulation.path.controls[0], 3.0), -(-1.0_f64).exp(), 1e-4);
}

#[test]
fn peaks_and_integrals_are_better_than_the_chords() {
    let wave = one_equation(0.0, "cos(t)", 3.0);
    let path = run(&wave, |_| ()).unwrap().path;
    let observer = Observer::new(&wave, &[Expr::integer(2) * Expr::named("x")]);
    let series = &observer.series(&Inputs::of(&wave).unwrap(), &path)[0];
    assert_near(path.peak(series).0, PI / 2.0, 1e-4);
    assert_near(path.peak(series).1, 2.0, 1e-6);
    assert_near(path.integral(series), 2.0 - 2.0 * 3.0_f64.cos(), 2e-6);
}

#[test]
fn what_rests_on_a_varied_value_follows_it() {
    let tied = model(
        "[states]|x = 'N - 1'|[parameters]|L = 'mu*N'|mu = 0.5|N = {}|[controls]|u = {min = 'mu', max = 3}|\
         [equations]|x = 'L - u*x'|[time]|end = '1/mu'",
    );
    assert!(Inputs::of(&tied).unwrap_err().to_string().contains("`N` has no value"));
    let variation = Variation::new(&tied, &["mu".into(), "N".into()]).unwrap();
    let inputs = variation.inputs(&[2.0, 10.0]).unwrap();
    assert_eq!(inputs.parameters, [20.0, 2.0, 10.0]);
    assert_eq!(
        (inputs.initial[0], inputs.lower[0], inputs.baseline[0], inputs.end),
        (9.0, 2.0, 2.0, 0.5)
    );
    assert!(variation.inputs(&[4.0, 10.0]).unwrap_err().to_string().contains("above max"));
}
