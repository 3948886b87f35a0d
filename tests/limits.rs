//! Every stated limit, under caps on memory and processor time that only a runaway meets.

use std::process::{Command, Stdio};

use crate::support::{Run, Scratch, root};

const TB: &str = "specs/tb_svlit.toml";

/// Runs the binary with 2 GB of address space and a minute of processor time.
fn capped(arguments: &[&str]) -> Run {
    let script = "ulimit -v 2000000; ulimit -t 60; exec \"$0\" \"$@\"";
    let mut shell = Command::new("sh");
    shell.current_dir(root()).stdin(Stdio::null()).env("RAYON_NUM_THREADS", "2");
    Run::of(shell.args(["-c", script, env!("CARGO_BIN_EXE_costate")]).args(arguments))
}

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    joined(count, "\n", line) + "\n"
}

/// A model with the state `x` and the parameters `a` and `b`. `more` goes on under `[parameters]`.
fn model(rate: &str, more: &str) -> String {
    format!(
        "[states]\nx = 1\n[equations]\nx = '{rate}'\n[time]\nend = 1\n\
        [parameters]\na = 0.25\nb = 0.5\n{more}"
    )
}

/// A model whose rate is the last of `count` definitions, each made from the one before.
fn chain(count: usize, step: impl Fn(&str) -> String) -> String {
    let steps = lines(count - 1, |i| format!("d{} = '{}'", i + 1, step(&format!("d{i}"))));
    model(&format!("-d{}", count - 1), &format!("[definitions]\nd0 = 'x'\n{steps}"))
}

/// A model of `count` states that decay, with one control.
fn decays(count: usize) -> String {
    let states = lines(count, |i| format!("x{i} = 1"));
    let equations = lines(count, |i| format!("x{i} = 'u - x{i}'"));
    format!(
        "[states]\n{states}[equations]\n{equations}[controls]\nu = [0, 1]\n\
        [objective]\nminimize = 'x0 + u^2'\n[time]\nend = 1\n"
    )
}

fn on_model(command: &str, text: &str, flags: &[&str]) -> Run {
    capped(&[&[command, &Scratch::new().file("model.toml", text)], flags].concat())
}

fn simulate(text: &str) -> Run {
    on_model("simulate", text, &["--points", "2", "--format", "csv"])
}

fn check(derivation: &str) -> Run {
    capped(&["check", TB, &Scratch::new().file("notes.txt", derivation)])
}

/// Asserts that one claim cannot be read, for a reason that has `words`.
#[track_caller]
fn assert_unreadable(derivation: &str, words: &str) {
    let file = Scratch::new();
    let run = capped(&["check", TB, &file.file("notes.txt", derivation), "--format", "json"]);
    assert_eq!(run.status, Some(1), "{}", run.stderr);
    assert!(run.stdout.contains("unreadable") && run.stdout.contains(words), "{}", run.stdout);
}

#[test]
fn a_model_is_read_at_each_limit_and_refused_just_past_it() {
    let padded = |bytes: usize| {
        let text = model("-a*b*x", "#");
        format!("{text}{}", " ".repeat(bytes - text.len()))
    };
    let names = |count: usize| model("-x", &lines(count - 3, |i| format!("k{i} = 1")));
    let name = |length: usize| model("-x", &format!("{} = 1", "k".repeat(length)));
    let nested = |depth: usize| model(&format!("{}x{}", "(".repeat(depth), ")".repeat(depth)), "");
    let chained = |count: usize| chain(count, str::to_owned);
    let power = |exponent: usize| model(&format!("-x^{exponent}"), "");
    let digits = |count: usize| model(&format!("-x + 0*{}", "7".repeat(count)), "");
    let value = |power: usize| model("-x", &format!("k = 1e{power}"));
    type OfSize<'s> = &'s dyn Fn(usize) -> String;
    let cases: [(OfSize, usize, &[&str]); 9] = [
        (&padded, 4_000_000, &["bytes", "limit of 4000000"]),
        (&decays, 2000, &["states", "limit of 2000"]),
        (&names, 20_000, &["names", "limit of 20000"]),
        (&name, 100, &["length of this name", "limit of 100"]),
        (&nested, 100, &["nesting", "limit of 100"]),
        (&chained, 200, &["chain", "limit of 200"]),
        (&power, 1000, &["exponent", "limit of 1000"]),
        (&digits, 1000, &["digits", "limit of 1000"]),
        (&value, 308, &["limit of 1e308"]),
    ];
    for (text, limit, words) in cases {
        assert!(simulate(&text(limit)).output().starts_with("t,x"), "{words:?}");
        simulate(&text(limit + 1)).fails(2, words);
    }
}

#[test]
fn a_short_model_that_explodes_is_refused() {
    let sum = joined(5000, " + ", |i| format!("k{i}"));
    let parameters = lines(5000, |i| format!("k{i} = 1"));
    let outputs = lines(5000, |i| format!("y{i} = 'D + {i}'"));
    let glued = lines(3, |i| format!("{} = 1", "c".repeat(i + 1)));
    let cases: [(String, &[&str]); 9] = [
        (model("-9^9^9*x", ""), &["limit on the size of an exact number"]),
        (model("-10^80000*x", ""), &["limit on the size of an exact number"]),
        (model("((x + a)^40)^40", ""), &["exponent", "limit of 1000"]),
        (chain(60, |last| format!("{last}*x + sin({last})")), &["size", "limit of 1000000"]),
        (chain(60, |last| format!("{last}^2")), &["exponent", "limit of 1000"]),
        (chain(150, |last| format!("sin(1 + x*{last})")), &["depth", "limit of 400"]),
        (
            model(&joined(200, " + ", |i| format!("9^70000*x^{i}")), ""),
            &["digits in the powers", "limit of 10000000"],
        ),
        (
            model("-D", &format!("{parameters}[definitions]\nD = '{sum}'\n[outputs]\n{outputs}")),
            &["all the formulas", "limit of 20000000"],
        ),
        (model(&"c".repeat(100), &glued), &["two readings"]),
    ];
    for (text, words) in cases {
        simulate(&text).fails(2, words);
    }
}

#[test]
fn a_large_power_of_a_sum_is_never_multiplied_out() {
    let text = model("-(a + b + c + x/4)^1000", "c = 0");
    assert!(on_model("derive", &text, &[]).output().contains("⁹⁹⁹"));
    assert!(simulate(&text).output().starts_with("t,x"));
    let run = check("T' = (S + V + L + I)^1000");
    assert!(run.status == Some(1) && run.stdout.contains("1 wrong"), "{run:?}");
}

#[test]
fn a_long_model_is_read_in_one_pass() {
    let nested = format!("{}+{} ", "a_{".repeat(90), "}".repeat(90));
    let cases: [(String, &[&str]); 5] = [
        (model(&nested.repeat(100), ""), &["not expected"]),
        (model(&format!("a{}", "_{1}".repeat(900_000)), ""), &["length of this name"]),
        (format!("k = {}\n", "[]".repeat(900_000)), &["cannot be read"]),
        (lines(200_000, |i| format!("k{i} = 1")), &["`k99`", "mistakes", "limit of 100"]),
        (model("-x", &format!("{} = 1", "word ".repeat(500_000))), &["is not a name"]),
    ];
    for (text, words) in cases {
        let run = simulate(&text);
        assert!(run.stderr.len() < 100_000, "{words:?}");
        run.fails(2, words);
    }
    let unused = model("-a*b*x", &lines(19_000, |i| format!("φ{i} = 1")));
    let run = simulate(&format!("{}{unused}", "# a comment\n".repeat(300_000)));
    assert_eq!((run.status, run.stderr.matches("is not used").count()), (Some(0), 19_000));
    assert!(run.stderr.contains("model.toml:319009:1"));
}

#[test]
fn a_formula_that_fills_the_file_is_read_or_refused() {
    let run = simulate(&model(&format!("0{}", "-x*x+x*x".repeat(490_000)), ""));
    assert!(run.output().starts_with("t,x"));
    let run = simulate(&model(&format!("9^80000{}-9^80000-900000*x", "+1".repeat(900_000)), ""));
    assert!(run.output().starts_with("t,x"));
    let fractions = joined(250_000, "+", |i| format!("x/({i}+a)"));
    simulate(&model(&fractions, "")).fails(2, &["size", "limit of 1000000"]);
}

#[test]
fn a_derivation_is_refused_past_each_limit() {
    let name = |index: usize| format!("\\m{}", "x".repeat(index));
    let doubling = |count: usize, width: usize| {
        let steps = lines(count, |i| format!("\\def{}{{{}}}", name(i + 1), name(i).repeat(width)));
        format!("\\def\\m{{S}}{steps}\\[ T' = {} \\]", name(count))
    };
    let long = joined(100, " + ", |_| format!("{}I{}", "(".repeat(90), ")".repeat(90)));
    let cases: [(String, &[&str]); 9] = [
        (" ".repeat(4_000_001), &["bytes", "limit of 4000000"]),
        ("T' = I\n".repeat(5001), &["equations", "limit of 5000"]),
        (format!("T' = I{}", "\n+ I".repeat(100_000)), &["length", "limit of 200000"]),
        (format!("T' = {}I{}", "(".repeat(101), ")".repeat(101)), &["nesting", "limit of 100"]),
        (doubling(7, 9), &["written out", "limit of 1000000"]),
        (doubling(60, 2), &["commands", "limit of 20"]),
        ("\\def\\a{\\b}\\def\\b{\\a}\\[ T' = \\a \\]".to_owned(), &["commands", "limit of 20"]),
        (format!("T{} = I", "'".repeat(20)), &["work", "limit of 5000000"]),
        (format!("k = {long}\n{}", "T' = k\n".repeat(300)), &["work", "limit of 5000000"]),
    ];
    for (text, words) in cases {
        check(&text).fails(2, words);
    }
    assert!(check(&"S' = S'\n".repeat(5000)).output().contains("5000 correct"));
}

#[test]
fn a_claim_past_a_limit_on_formulas_is_unreadable() {
    let doubling = lines(38, |i| format!("k{} = k{i} S + sin(k{i})", i + 1));
    assert_unreadable(&format!("k0 = I\n{doubling}T' = k38"), "limit of 1000000");
    assert_unreadable("T' = 9^9^9", "limit on the size of an exact number");
    assert_unreadable("T' = (S + I)^1001", "limit of 1000");
    assert_unreadable(&format!("T' = I{}", "'".repeat(100_000)), "limit of 20");
}

#[test]
fn a_long_derivation_is_read_in_one_pass() {
    for filler in ["$x$ ", "\\section{", "\\[a\\begin{split}\\]", "a,"] {
        let run = check(&format!("$$T' = I$$\n{}", filler.repeat(2_000_000 / filler.len())));
        assert!(run.stdout.contains("1 wrong"), "{filler}: {}", run.stderr);
    }
}

#[test]
fn too_many_controls_are_refused_before_their_hessian_is_made() {
    let controls = lines(4001, |k| format!("u{k} = {{}}"));
    let text = model("-x", &format!("[controls]\n{controls}\n[objective]\nminimize = 'x^2'"));
    for (command, flags) in [("derive", &[][..]), ("export", &["--to", "python"])] {
        on_model(command, &text, flags).fails(2, &["limit of 4000"]);
    }
}

#[test]
fn a_polynomial_is_refused_past_each_limit() {
    capped(&["routh", "(s + 1)^60"]).output();
    capped(&["routh", "(s + 1)^61"]).fails(2, &["degree", "limit of 60"]);
    capped(&["routh", "(s + a + b + c + d)^1000"]).fails(2, &["limit"]);
    capped(&["routh", "s + (a + b + c + d)^1000"]).fails(2, &["limit on exact work"]);
    capped(&["routh", "s + 9^9^9"]).fails(2, &["limit on the size of an exact number"]);
}

#[test]
fn numerical_work_is_refused_past_each_limit() {
    let decay = model("-a*b*x", "");
    on_model("simulate", &decay, &["--step", "0.99e-7"]).fails(2, &["steps", "limit of 10000000"]);
    on_model("simulate", &decay, &["--points", "100002"]).fails(2, &["limit of 100001"]);
    capped(&["solve", TB, "--textbook", "--steps", "10000001"]).fails(2, &["steps", "limit"]);
    on_model("solve", &decays(100), &["--method", "direct"]).fails(2, &["101", "limit of 100"]);
    capped(&["export", "tests/data/problems/robertson.toml", "--to", "python"])
        .fails(2, &["stiff", "equal steps"]);
}

#[test]
fn a_study_is_refused_past_each_limit() {
    capped(&["scan", TB, "--vary", "beta=1:2:1000001", "--vary", "mu=1:2:1000"])
        .fails(2, &["points", "limit of 1000000000"]);
    let scratch = Scratch::new();
    let table = scratch.file("rows.csv", format!("beta\n{}", "1\n".repeat(1_999_998)));
    capped(&["scan", TB, "--rows", &table]).fails(2, &["bytes", "limit of 4000000"]);
    capped(&["sensitivity", TB, "--spread", "20", "--samples", "10000001"])
        .fails(2, &["samples", "limit of 10000000"]);
    let large = decays(501) + "[parameters]\nk = 1\n";
    on_model("bifurcation", &large.replace("u - x0", "k - x0"), &["--vary", "k=1:2"])
        .fails(2, &["states", "limit of 500"]);
    let controls = lines(10, |i| format!("v{i} = [0, 1]"));
    let eleven = decays(1).replace("[objective]", &format!("{controls}[objective]"));
    on_model("compare", &eleven, &[]).fails(2, &["controls", "limit of 10"]);
}
