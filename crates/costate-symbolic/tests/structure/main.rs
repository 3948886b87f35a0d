//! Each formula of a design, held against the chain rule on the model's own equations.

use std::path::Path;

use costate_algebra::{Budget, Expr, Symbol, Truth};
use costate_model::{Model, Output, Source};
use costate_symbolic::structure::Linearisation;

const SEIR: &str = "tests/data/models/structure/seir.toml";

/// Models with outputs and the indices of their inputs, at relative degrees 0 to 3.
const CASES: [(&str, &[&str], &[usize]); 9] = [
    ("specs/meningitis.toml", &["I_s"], &[0]),
    ("specs/meningitis.toml", &["I_a", "I_s"], &[0, 1]),
    ("specs/hepatitis_b.toml", &["A + C"], &[1]),
    ("specs/zika.toml", &["I_H"], &[1]),
    (SEIR, &["I/N"], &[2]),
    (SEIR, &["I"], &[1]),
    (SEIR, &["force*S"], &[0]),
    (SEIR, &["S + E", "R"], &[2, 1]),
    ("tests/data/models/structure/pendulum.toml", &["theta + sin(t)"], &[0]),
];

fn designs() -> impl Iterator<Item = (Model, Linearisation)> {
    CASES.into_iter().map(|(file, outputs, inputs)| {
        let model =
            Model::load(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(file)).unwrap();
        let output =
            |typed: &&str| Output::new(typed, model.read_expr(&Source::new("y", typed)).unwrap());
        let design =
            Linearisation::new(&model, &outputs.iter().map(output).collect::<Vec<_>>(), inputs);
        (model, design.unwrap_or_else(|obstacle| panic!("{outputs:?}: {obstacle:?}")))
    })
}

fn replaced(expr: &Expr, values: &[(Symbol, Expr)]) -> Expr {
    expr.substitute(|name| Some(values.iter().find(|(other, _)| other == name)?.1.clone()))
}

/// `expr` in states alone, with the inputs at `inputs` and the other controls at their baselines.
fn controlled(model: &Model, design: &Linearisation, inputs: &[Expr], expr: &Expr) -> Expr {
    let inputs = inputs.iter().map(|input| model.definitions.expand(input));
    let controls: Vec<_> =
        design.plant.inputs.iter().cloned().zip(inputs).chain(design.plant.held.clone()).collect();
    replaced(&model.definitions.expand(expr), &controls)
}

#[track_caller]
fn assert_equal(got: &Expr, want: &Expr) {
    assert_eq!(got.equals(want, Budget::default()), Truth::True, "{got}");
}

#[test]
fn under_the_law_each_coordinate_has_its_rate_and_gives_back_the_states() {
    for (model, design) in designs() {
        let form = design.normal_form();
        let all: Vec<_> = form.external.iter().chain(&form.internal).collect();
        assert_eq!(all.len(), model.states.len());
        let values: Vec<_> =
            all.iter().map(|c| (c.name.clone(), model.definitions.expand(&c.value))).collect();
        for (coordinate, (_, value)) in all.iter().zip(&values) {
            let parts =
                model.states.iter().map(|state| value.derivative(&state.symbol) * &state.rate);
            let rate = Expr::sum(parts) + value.derivative(&model.time.symbol);
            let claimed = replaced(&model.definitions.expand(&coordinate.rate), &values);
            assert_equal(&claimed, &controlled(&model, &design, &design.laws, &rate));
        }
        for (state, formula) in &form.states {
            assert_equal(&replaced(&model.definitions.expand(formula), &values), &state.into());
        }
    }
}

#[test]
fn the_holding_input_keeps_the_target_and_leaves_the_zero_dynamics() {
    for (model, design) in designs() {
        let references = vec![Expr::rational((1, 7).into()); design.channels.len()];
        let zero = design.zero_dynamics(&model, &references).unwrap();
        let inputs: Vec<Expr> =
            zero.inputs.iter().flatten().map(|u| zero.model.definitions.expand(u)).collect();
        let on_target =
            |expr: &Expr| replaced(&controlled(&model, &design, &inputs, expr), &zero.fixed);
        for (channel, reference) in design.channels.iter().zip(&references) {
            assert_equal(&on_target(&channel.output), reference);
        }
        let rate = |name: &Symbol| {
            on_target(&model.states.iter().find(|state| state.symbol == *name).unwrap().rate)
        };
        for ((state, claimed), named) in zero.equations.iter().zip(&zero.model.states) {
            assert_equal(&model.definitions.expand(claimed), &rate(state));
            assert_equal(&zero.model.definitions.expand(&named.rate), &rate(state));
        }
        for (state, formula) in &zero.fixed {
            let parts =
                zero.equations.iter().map(|(other, _)| formula.derivative(other) * rate(other));
            assert_equal(
                &(Expr::sum(parts) + formula.derivative(&model.time.symbol)),
                &rate(state),
            );
        }
    }
}
