use costate_model::Model;

use crate::{SIR, assert_refused, edited};

#[test]
fn each_mistake_is_named() {
    let cases: &[(&str, &str, &[&str])] = &[
        ("gamma*I", "gama*I", &["15:19", "`gama`", "did you mean `gamma`"]),
        ("gamma*I", "gamma*i", &["did you mean `I`"]),
        ("gamma*I", "gamma*(I", &["15:25", "`(` is never closed"]),
        ("gamma*I\"", "gamma*I", &["15:5", "not closed"]),
        ("[controls]", "[contorls]", &["did you mean `controls`"]),
        ("max = 1", "mx = 1", &["did you mean `max`"]),
        ("max = 1", "max = -1", &["min", "above its max"]),
        ("max = 1", "max = 'S'", &["cannot depend on `S`", "[constraints]"]),
        ("N = 1000", "N = 'S + I'", &["move it to [definitions]"]),
        ("N = 1000", "N = 1,000", &["two readings: 1000 and 1.000"]),
        ("N = 1000", "N = 0", &["divides by zero", "`N` is zero"]),
        ("N = 1000", "N = '1/(gamma - 0.1)'", &["the value of `N` divides by zero"]),
        ("N = 1000", "N = 'sqrt(-gamma)'", &["not a real number"]),
        ("N = 1000", "N = '2*M'\nM = 'N'", &["N → M → N"]),
        ("N = 1000", "N = 1000\nN = 2", &["9:1", "`N` is given twice"]),
        ("N = 1000", "N = 1000\nS = 2", &["already declared as a state"]),
        ("N = 1000", "N =", &["`N` has no value"]),
        ("N = 1000", "N 1000", &["no `=`"]),
        ("N = 1000", "N = 1000\nbirth rate = 2", &["`birth rate` is not a name"]),
        ("I = 10", "I = 10\nR = 0", &["`R` has no equation"]),
        ("I = \"beta", "\"S'\" = \"beta", &["`S` has two equations"]),
        ("I = \"beta", "\"I''\" = \"beta", &["first derivative"]),
        ("[states]", "format = 2\n[states]", &["format 2"]),
        ("{ min = 0, max = 1 }", "0.5", &["u = { min = 0, max = 1 }"]),
    ];
    for (old, new, words) in cases {
        assert_refused(&edited(old, new), words);
    }
}

#[test]
fn each_mistake_in_a_problem_is_named() {
    let cases: &[(&str, &[&str])] = &[
        ("[objective]\nterminal = 'I'", &["minimize = 0"]),
        ("[objective]\nminimize = 'I(S)'", &["two readings", "terminal"]),
        ("[objective]\nminimize = 0\nterminal = 'u'", &["a control"]),
        ("[time]\nend = 0", &["not after the start"]),
        ("[time]\nend = { guess = 5, max = 2 }", &["above its max"]),
        ("[final]\nbeta = 1", &["a state is needed"]),
        ("[final]\nI = { min = 2, max = 1 }", &["above its max"]),
        ("[constraints]\ncap = 'I = 3'", &["inequality"]),
        ("[epidemic]\ninfected = []", &["no infected state"]),
        ("[epidemic]\ninfected = ['I']\nnew_infections = { S = 'I' }", &["not an infected state"]),
        ("[scenarios.fast]\nbta = 1", &["did you mean `beta`"]),
        ("[definitions]\na = 'b'\nb = 'a + S'", &["a → b → a"]),
    ];
    for (section, words) in cases {
        assert_refused(&format!("{SIR}{section}"), words);
    }
    assert_refused("", &["no states"]);
}

#[test]
fn all_mistakes_are_reported_in_the_order_of_the_file() {
    let text = edited("gamma*I", "gama*J + (").replace("max = 1", "max = -1") + "[tme]\nend = 'x'";
    let errors = Model::parse("model.toml", &text).unwrap_err();
    let places: Vec<_> =
        errors.iter().map(|e| &text[e.span().unwrap().start..e.span().unwrap().end]).collect();
    assert_eq!(places, ["u", "gama", "J", "(", "tme", "x"]);
}

#[test]
fn a_diagnostic_is_drawn_under_its_place() {
    let errors = Model::parse("sir.toml", &edited("gamma*I", "\\gamma*\\rho")).unwrap_err();
    let drawn = errors.iter().next().unwrap().render(false);
    let expected = r#"error: `rho` is not a name in this model
    ╭─[sir.toml:15:26]
 15 │ I = "beta*S*I/N - \gamma*\rho"
    ·                          ────
    ╰────"#;
    assert_eq!(drawn.lines().map(str::trim_end).collect::<Vec<_>>().join("\n"), expected);
}
