//! `costate routh`.

use serde_json::{Value, json};

use crate::support::{assert_golden, assert_near, costate};

fn routh(polynomial: &str) -> Value {
    crate::support::json(&["routh", polynomial])
}

#[test]
fn roots_are_counted_in_every_special_case() {
    let cases = [
        ("s^3 + 6s^2 + 11s + 6", [3, 0, 0], "stable"),
        ("s^4 + s^3 + 3s^2 + 3s + 3", [2, 0, 2], "unstable"),
        ("s^4 + 3s^3 + 30s^2 + 30s + 200 = 0", [2, 2, 0], "marginal"),
        ("(s^2 + 1)^2 (s + 1)", [1, 4, 0], "unstable"),
        ("s^3 + 2s^2", [1, 2, 0], "unstable"),
        ("-3s^2 - 2s - 1", [2, 0, 0], "stable"),
        ("λ³ + 0.1λ² + 0.3λ + 0.03", [1, 2, 0], "marginal"),
        ("(s^2 + 1)(s^2 + sqrt(2) s + 1)", [2, 2, 0], "marginal"),
        ("s^3 + sqrt(2) s^2 + sqrt(3) s + sqrt(6)", [1, 2, 0], "marginal"),
        ("s^2 = -1", [0, 2, 0], "marginal"),
        ("1 + 7/(s (s + 1)(s + 2))", [1, 0, 2], "unstable"),
    ];
    for (polynomial, [left, axis, right], verdict) in cases {
        let result = routh(polynomial);
        assert_eq!(
            result["roots"],
            json!({"left": left, "axis": axis, "right": right}),
            "{polynomial}"
        );
        assert_eq!(result["verdict"], verdict, "{polynomial}");
    }
}

#[test]
fn one_parameter_gives_its_stable_intervals() {
    let stable = |polynomial: &str| routh(polynomial)["stable_for"]["k"].clone();
    assert_eq!(stable("s^3 + 3s^2 + 2s + k"), json!([[0.0, 6.0]]));
    assert_eq!(stable("s^2 + (k^2 - 1) s + 1"), json!([[null, -1.0], [1.0, null]]));
    assert_eq!(stable("s^2 + k^2 s + 1"), json!([[null, 0.0], [0.0, null]]));
    assert_eq!(stable("s^2 + k s - k"), json!([]));
    assert_eq!(stable("k s^2 - s - 1"), json!([[null, 0.0]]));
    assert_near(
        stable("s^3 + k s^2 + (k + 1) s + 1")[0][0].as_f64().unwrap(),
        1.25f64.sqrt() - 0.5,
        1e-15,
        0.0,
    );
    assert_eq!(routh("s^2 + (k^2 + 1) s + 1")["verdict"], "stable");
}

#[test]
fn symbols_give_conditions() {
    let result = routh("s^3 + a s^2 + b s + c");
    assert_eq!(result["conditions"], json!(["a", "a*b - c", "c"]));
    assert_eq!((&result["verdict"], &result["roots"]), (&json!("conditional"), &Value::Null));
    assert_eq!(routh("s^3 + a s^2 + b s - 1")["verdict"], "unstable");
}

#[test]
fn flags_choose_the_variable_and_the_values() {
    let verdict = |flags: &[&str]| {
        crate::support::json(&[&["routh", "s^2 + k_1 s + 1"], flags].concat())["verdict"].clone()
    };
    assert_eq!(verdict(&[]), "conditional");
    assert_eq!(verdict(&["--set", "k1=1/2"]), "stable");
    assert_eq!(verdict(&["--variable", "k_1", "--set", "s=-1"]), "unstable");
}

#[test]
fn bad_input_is_refused_with_its_reason() {
    for (polynomial, word) in [
        ("s + exp(-s)", "not a polynomial"),
        ("a + b", "--variable"),
        ("s^61 + 1", "limit"),
        ("(s + a + b + c + d + f)^40", "limit"),
        ("s + sqrt(-2)", "real"),
    ] {
        costate(&["routh", polynomial]).fails(2, &[word]);
    }
    costate(&["routh", "s + k", "--set", "q=1"]).fails(2, &["no parameter `q`"]);
}

#[test]
fn the_tables_are_as_recorded() {
    for (name, polynomial) in [
        ("special_rows", "(s^2 + 4)(s^4 + s^3 + 3s^2 + 3s + 3)"),
        ("gain", "s^4 + 3s^3 + 12s^2 + (k - 16)s + k"),
        ("quartic", "s^4 + a1 s^3 + a2 s^2 + a3 s + a4"),
    ] {
        assert_golden(&format!("routh/{name}.txt"), &costate(&["routh", polynomial]).output());
    }
}

#[test]
fn polynomials_that_explode_are_refused() {
    for polynomial in ["(s + a + b + c)^200", "(s + 1)^1000", "s^2 + s + (a + b + c + d)^1000"] {
        costate(&["routh", polynomial]).fails(2, &["limit"]);
    }
    costate(&["routh", "(s + 1)^60 + k*s^30 + m"]).fails(2, &["limit on exact work"]);
}
