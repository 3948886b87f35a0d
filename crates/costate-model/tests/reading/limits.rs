use costate_model::limits;

use crate::{SIR, assert_refused, edited, model};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

/// A model whose rate uses the last of `count` definitions, each made from the one before.
fn chain(count: usize, step: impl Fn(String) -> String) -> String {
    let steps = lines(count, |index| format!("d{} = '{}'", index + 1, step(format!("d{index}"))));
    edited("gamma*I", &format!("gamma*d{count}")) + "[definitions]\nd0 = 'I'\n" + &steps
}

#[test]
fn deep_formulas_are_refused() {
    let depth = 20_000;
    let around =
        |open: &str, close: &str| format!("{}I{}", open.repeat(depth), close.repeat(depth));
    let shapes = [
        ("(", ")"),
        ("-", ""),
        ("I^", ""),
        ("exp(", ")"),
        ("sin ", ""),
        ("\\frac{1}{", "}"),
        ("|", "|"),
        ("√", ""),
    ];
    for (open, close) in shapes {
        assert_refused(&edited("gamma*I", &around(open, close)), &["limit"]);
    }
    for (open, close) in [("\\mathrm{", "}"), ("I_{", "}")] {
        assert_refused(&edited("gamma*I", &around(open, close)), &[]);
    }
    assert_refused(&format!("{SIR}[time]\nend = {}", around("[", "]")), &["limit"]);
    let deepest = limits::NESTING - 1;
    model(&edited("gamma*I", &format!("{}I{}", "(1 + S*".repeat(deepest), ")".repeat(deepest))));
}

#[test]
fn large_numbers_and_exponents_are_refused() {
    for value in [
        "9^9^9^9",
        "1e999999999",
        "1e99999999999999999999",
        "10^400",
        "exp(exp(100))",
        &"9".repeat(2000),
    ] {
        assert_refused(&edited("N = 1000", &format!("N = '{value}'")), &["limit"]);
    }
    for term in ["I^1001", "((S + I)^100)^100", "(S + I)^(N^2)", "I^(10^300)"] {
        assert_refused(&edited("gamma*I", term), &["limit"]);
    }
    let squares = lines(40, |index| format!("a{} = 'a{index}^2 + 1/3'", index + 1));
    assert_refused(&edited("N = 1000", &format!("N = 1\na0 = '1/7'\n{squares}")), &["limit"]);
}

#[test]
fn definitions_that_explode_when_written_out_are_refused() {
    assert_refused(&chain(60, |last| format!("{last}*S + sin({last})")), &["size", "limit"]);
    assert_refused(&chain(150, |last| format!("sin(1 + S*{last})")), &["depth", "limit"]);
    assert_refused(&chain(30, |last| format!("{last}^2")), &["exponent", "limit"]);
    assert_refused(&chain(5000, |last| last), &["chain", "limit"]);
    let backwards = lines(5000, |index| format!("a{index} = 'a{}'", index + 1));
    assert_refused(&edited("N = 1000", &format!("N = 'a0'\n{backwards}a5000 = 1")), &["limit"]);
}

#[test]
fn large_files_and_counts_are_refused() {
    assert_refused(&format!("{SIR}#{}", " ".repeat(limits::FILE_BYTES)), &["limit"]);
    assert_refused(
        &edited("I = 10\n", &lines(limits::STATES, |i| format!("x{i} = 0"))),
        &["states", "limit"],
    );
    assert_refused(
        &edited("N = 1000\n", &lines(limits::NAMES, |i| format!("k{i} = 0"))),
        &["names", "limit"],
    );
    assert_refused(&edited("gamma*I", &"S".repeat(100_000)), &["limit"]);
}
