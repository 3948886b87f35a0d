//! End to end: sensitivity.

use costate_numeric::study::partial_rank_correlations;
use serde_json::Value;

use crate::support::{Scratch, assert_golden, assert_near, costate, json};

fn number(result: &Value, path: &str) -> f64 {
    result.pointer(path).and_then(Value::as_f64).unwrap_or_else(|| panic!("no {path} in {result}"))
}

#[test]
fn the_tables_are_as_recorded() {
    for name in ["hepatitis_b", "zika", "tb_svlit"] {
        let text =
            costate(&["sensitivity", &format!("specs/{name}.toml"), "--measure", "r0"]).output();
        assert_golden(&format!("sensitivity/{name}.txt"), &text);
    }
    let sampled =
        costate(&["sensitivity", "specs/backward.toml", "--spread", "20", "--samples", "200"])
            .output();
    assert_golden("sensitivity/backward.txt", &sampled);
}

#[test]
fn indices_of_j_from_the_costates_agree_with_solving_again() {
    let cases: [(&str, &[&str]); 4] = [
        ("hepatitis_b", &["beta", "mu", "B1"]),
        ("tb_sitr", &["q", "a"]),
        ("hospital_cap", &["cap", "beta"]),
        ("culling", &["P", "r"]),
    ];
    for (name, parameters) in cases {
        let model = format!("specs/{name}.toml");
        let result = json(&["sensitivity", &model, "--measure", "objective"]);
        for parameter in parameters {
            let at = |factor: f64| {
                number(
                    &json(&[
                        "solve",
                        &model,
                        "--set",
                        &format!("{parameter}={factor}*{parameter}"),
                    ]),
                    "/objective",
                )
            };
            let difference =
                (at(1.002) - at(0.998)) / (0.004 * number(&result, "/measures/objective/value"));
            assert_near(
                number(&result, &format!("/measures/objective/indices/{parameter}/value")),
                difference,
                3e-3,
                3e-4,
            );
        }
    }
}

#[test]
fn indices_of_j_cover_targets_horizons_and_initial_values() {
    // The least ∫ w u² that takes x from a to b in time T is w (b − a)²/T.
    let scratch = Scratch::new();
    let text = "[states]\nx = \"a\"\n[parameters]\na = 1\nb = 3\nT = 2\nw = 5\n[controls]\nu = {}\n[equations]\nx = \"u\"\n\
                [objective]\nminimize = \"w*u^2\"\n[time]\nend = \"T\"\n[final]\nx = \"b\"";
    let result = json(&["sensitivity", &scratch.file("move.toml", text)]);
    for (path, index) in [
        ("indices/a", -1.0),
        ("indices/b", 3.0),
        ("indices/T", -1.0),
        ("indices/w", 1.0),
        ("initial/x", -1.0),
    ] {
        assert_near(
            number(&result, &format!("/measures/objective/{path}/value")),
            index,
            1e-3,
            0.0,
        );
    }
}

#[test]
fn a_parameter_counts_however_long_the_chain_to_it() {
    let chain: String = (0..20).map(|link| format!("k{link} = 'k{}'\n", link + 1)).collect();
    let text = format!(
        "[states]\nx = 1\n[parameters]\n{chain}k20 = 2\n[equations]\nx = '-k0*x'\n[time]\nend = 1"
    );
    let scratch = Scratch::new();
    let arguments = ["--measure", "final(x)", "--spread", "10", "--samples", "20", "--all"];
    let table =
        costate(&[&["sensitivity", &scratch.file("chain.toml", text)], &arguments[..]].concat());
    assert!(table.output().contains("k₂₀"));
}

#[test]
fn rank_correlations_match_an_example_worked_by_residuals() {
    let x = vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0];
    let z = vec![30.0, 10.0, 40.0, 15.0, 90.0, 20.0, 60.0, 50.0];
    let y = [0.2, 0.1, 0.5, 0.5, 0.7, 0.6, 2.0, 9.0];
    let found = partial_rank_correlations(&[x, z], &y).unwrap();
    // From the residuals of least-squares lines through the ranks, with Python's `statistics`.
    for (got, want) in found.iter().zip([
        [0.98542703, 0.90094743, 0.99793427, 8.9045253e-07],
        [0.93868997, 0.63331393, 0.99113005, 0.0005526975],
    ]) {
        [got.value, got.interval.0, got.interval.1, got.p_value]
            .into_iter()
            .zip(want)
            .for_each(|(got, want)| assert_near(got, want, 1e-6, 0.0));
    }
    assert!(partial_rank_correlations(&[vec![1.0, 2.0, 3.0]], &[1.0, 2.0, 3.0]).is_none());
}

#[test]
fn a_sample_is_a_seeded_latin_hypercube() {
    let scratch = Scratch::new();
    let sample = |seed: &str| {
        let flags = [
            "--vary",
            "beta=4:8",
            "--vary",
            "phi=0:1",
            "--samples",
            "40",
            "--seed",
            seed,
            "--save-sample",
            &scratch.path("s.csv"),
        ];
        costate(&[&["sensitivity", "specs/backward.toml"], &flags[..]].concat()).output();
        scratch.read("s.csv")
    };
    let first = sample("5");
    assert!(first == sample("5") && first != sample("6") && first.starts_with("beta,phi,r0\n"));
    let rows: Vec<Vec<f64>> = first
        .lines()
        .skip(1)
        .map(|line| line.split(',').map(|x| x.parse().unwrap()).collect())
        .collect();
    let mut parts: Vec<usize> = rows.iter().map(|row| ((row[0] - 4.0) * 10.0) as usize).collect();
    parts.sort_unstable();
    assert_eq!(parts, (0..40).collect::<Vec<_>>());
    rows.iter().for_each(|row| {
        assert_near(row[2], row[0] * (0.02 + 0.15 * row[1]) / (1.01 * (0.02 + row[1])), 1e-12, 0.0)
    });
}

#[test]
fn ranges_come_from_the_file_or_a_spread_and_any_measure_can_be_sampled() {
    let scratch = Scratch::new();
    let text = "[states]\nx = 1\ny = 0\n[parameters]\nk = { value = 1, range = [0.5, 2] }\np = 0.95\nidle = 3\n\
                [equations]\nx = \"-k*x\"\ny = \"(1 - p)*k*x\"\n[time]\nend = 1";
    let model = scratch.file("decay.toml", text);
    let result = json(&[
        "sensitivity",
        &model,
        "--measure",
        "final(x),peak(y),integral(x)",
        "--spread",
        "10",
        "--samples",
        "60",
    ]);
    let correlations = &result["measures"]["final(x)"]["sample"]["prcc"];
    assert_eq!(
        (&correlations["k"]["range"], &correlations["p"]["range"][1]),
        (&serde_json::json!([0.5, 2.0]), &1.0.into())
    );
    assert!(correlations["idle"].is_null());
    assert_near(number(correlations, "/k/value"), -1.0, 1e-9, 0.0);
    assert!(number(&result, "/measures/peak(y)/sample/prcc/p/interval/1") < -0.8);
    // x(1) = exp(−k), whose index is −k.
    assert_near(number(&result, "/measures/final(x)/indices/k/value"), -1.0, 1e-5, 0.0);
    assert_eq!(
        json(&["sensitivity", &model, "--measure", "final(x)"])["measures"]["final(x)"]["sample"]["points"],
        1000
    );
}

#[test]
fn the_plot_the_rows_and_long_tables() {
    let scratch = Scratch::new();
    let rows = costate(&[
        "sensitivity",
        "specs/backward.toml",
        "--format",
        "csv",
        "--plot",
        &scratch.path("t.svg"),
    ])
    .output();
    assert!(rows.contains("\nr0,beta,1,(1),") && scratch.read("t.svg").contains("index"));
    let parameters: String = (1..=45).map(|i| format!("p{i} = {i}\n")).collect();
    let sum = (1..=45).map(|i| format!("p{i}")).collect::<Vec<_>>().join(" + ");
    let model = scratch.file("long.toml", format!("[states]\nx = 1\n[parameters]\n{parameters}[definitions]\nk = \"{sum}\"\n[equations]\nx = \"-k*x\""));
    let table = |flags: &[&str]| {
        costate(&[&["sensitivity", &model, "--measure", "k"], flags].concat()).output()
    };
    assert!(!table(&[]).contains("p₂ ") && table(&["--all"]).contains("p₂ "));
}

#[test]
fn bad_requests_are_refused() {
    let refused = |flags: &[&str], words: &[&str]| {
        costate(&[&["sensitivity", "specs/backward.toml"], flags].concat()).fails(2, words)
    };
    refused(&["--samples", "100"], &["no parameter has a range"]);
    refused(&["--spread", "20", "--samples", "5"], &["too few"]);
    refused(&["--spread", "20", "--samples", "99999999999"], &["samples"]);
    refused(&["--spread", "150"], &["percentage"]);
    refused(&["--vary", "beta=1:2", "--vary", "beta=2:3"], &["twice"]);
    costate(&["sensitivity", "specs/hopf.toml"]).fails(2, &["--measure"]);
}
