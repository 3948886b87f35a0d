use costate_algebra::Expr;
use costate_model::{End, Model, Relation, Sense, Severity};

use crate::{SIR, edited, model, path};

#[test]
fn every_example_reads_without_a_remark() {
    for entry in std::fs::read_dir(path("specs")).unwrap() {
        let file = entry.unwrap().path();
        let model = Model::load(&file).unwrap_or_else(|errors| panic!("{errors}"));
        assert!(model.remarks.is_empty(), "{:?}", model.remarks);
    }
    assert_eq!(Model::load(path("tests/data/models/groups_50.toml")).unwrap().states.len(), 200);
}

#[test]
fn an_equation_may_be_keyed_in_any_usual_way() {
    let keys = [
        "\"I'\"",
        "I'(t)",
        "\"dI/dt\"",
        "dI(t)/dt",
        "İ",
        "'\\dot{I}'",
        "\\frac{dI}{dt}",
        "dI",
        "dIdt",
        "I’",
    ];
    for key in keys {
        let text = edited("I = \"beta", &format!("{key} = \"beta"));
        assert_eq!(model(&text).rates(), model(SIR).rates(), "{key}");
    }
    assert_eq!(model(&edited("I = \"beta", "I = \"dI/dt = beta")).rates(), model(SIR).rates());
}

#[test]
fn keys_give_ascii_symbols_and_decimals_stay_exact() {
    let model = model(
        "[states]\nS_H = 0.1\n[parameters]\nβ₁ = 1e-30\nφ = 1_000\nε = '5%'\n[equations]\nSH = 'β1 φ ε'",
    );
    let names: Vec<_> = model.declared().map(ToString::to_string).collect();
    assert_eq!(names, ["S_H", "beta_1", "phi", "epsilon"]);
    let values: Vec<_> =
        model.parameters.iter().map(|p| p.value.clone().unwrap().to_string()).collect();
    assert_eq!(values, ["1e-30", "1000", "0.05"]);
    assert_eq!(model.states[0].initial, Some(Expr::rational((1, 10).into())));
}

#[test]
fn definitions_come_in_any_order_and_values_may_use_them() {
    let text = edited("N = 1000", "N = 'half*2'\n[definitions]\nhalf = 'quarter*2'\nquarter = 250");
    let model = model(&text);
    let order: Vec<_> = model.definitions.iter().map(|(name, _)| name.name()).collect();
    assert_eq!(order, ["quarter", "half"]);
    assert_eq!(model.values().number(&Expr::named("N")), Some(1000.0));
}

#[test]
fn the_baseline_is_the_value_nearest_to_zero() {
    let cases = [
        ("{}", "0"),
        ("{ min = 0.05, max = 1 }", "0.05"),
        ("{ min = -3, max = -1 }", "-1"),
        ("{ min = 0, max = 'N' }", "0"),
        ("{ min = -inf, max = 2, baseline = 1 }", "1"),
    ];
    for (control, baseline) in cases {
        let model = model(&edited("{ min = 0, max = 1 }", control));
        assert_eq!(model.controls[0].baseline.to_string(), baseline, "{control}");
    }
}

#[test]
fn the_problem_sections_are_read() {
    let model = model(
        &(edited("beta = 0.3", "beta = { value = 0.3, range = [0.1, '2*gamma'] }")
            + "[objective]\nmaximise = 0\nterminal = 'S(T) - t'\n[time]\nstart = 1\nend = { min = 2, max = 4 }\n\
           [final]\nI = { min = 1, max = 'N' }\nS = '5 - t'\n[constraints]\nband = '1 ≥ u >= I'\n\
           [epidemic]\ninfected = ['I']\nnew_infections = { I = 'beta*S*I/N' }\n[outputs]\nill = 'I'"),
    );
    let objective = model.objective.as_ref().unwrap();
    assert_eq!((objective.sense, objective.running.is_zero()), (Sense::Maximize, true));
    assert_eq!(objective.terminal.to_string(), "S - t");
    assert!(matches!(&model.time.end, Some(End::Free { guess, .. }) if *guess == Expr::integer(3)));
    let finals: Vec<_> = model.final_conditions.iter().map(|c| (c.state, c.relation)).collect();
    assert_eq!(finals, [(1, Relation::AtLeast), (1, Relation::AtMost), (0, Relation::Equal)]);
    let halves: Vec<_> =
        model.constraints.iter().map(|c| format!("{} <= {}", c.lesser, c.greater)).collect();
    assert_eq!(halves, ["u <= 1", "I <= u"]);
    assert_eq!(model.parameters[0].range.as_ref().unwrap().1.to_string(), "2*gamma");
    assert_eq!(model.epidemic.unwrap().new_infections.unwrap()[0].0, 1);
    assert_eq!(model.outputs[0].name, "ill");
}

#[test]
fn a_declared_t_is_not_time() {
    let model = model("[states]\nx = 1\n[parameters]\nt = 2\n[equations]\nx = 't x'");
    assert_eq!(model.time.symbol.name(), "time");
    assert!(!model.depends_on_time());
}

#[test]
fn unused_parameters_and_controls_get_warnings() {
    let model = model(&edited(" - u*S", "").replace("N = 1000", "N = 1000\nk = {}"));
    let warnings: Vec<_> =
        model.remarks.iter().map(|r| (r.severity, model.file.slice(r.span().unwrap()))).collect();
    assert_eq!(warnings, [(Severity::Warning, "k"), (Severity::Warning, "u")]);
}

#[test]
fn values_keep_their_places() {
    let model =
        model(&(edited("beta = 0.3", "beta = { value = “3/10” }") + "[time]\nend = 1,5 # days"));
    let spans = [model.value_span(&"beta".into()), model.value_span(&"S".into()), model.end_span()];
    assert_eq!(spans.map(|span| model.file.slice(span.unwrap())), ["“3/10”", "990", "1,5"]);
}
