//! `costate scan`.

use std::path::Path;

use serde_json::Value;

use crate::support::{Scratch, assert_golden, assert_near, costate, json};

const GRID: [&str; 6] =
    ["scan", "specs/hepatitis_b.toml", "--vary", "k=0.3:0.5:3", "--vary", "beta=2:2.5:14"];

/// x = x₀ e^(−k t), which blows up instead where b is large.
const DECAY: &str = "[states]\nx = 2\n[parameters]\nk = {}\nb = 0\nhalf = 'log(2)/k'\n[equations]\nx = 'b*x^2 - k*x'\n[time]\nend = 3";

fn grid(options: &[&str]) -> String {
    costate(&[&GRID[..], options].concat()).output()
}

fn rows(arguments: &[&str]) -> Vec<Value> {
    json(&[&["scan"], arguments].concat())["rows"].as_array().unwrap().clone()
}

fn number(row: &Value, key: &str) -> f64 {
    row[key].as_f64().unwrap()
}

#[test]
fn r0_and_j_agree_with_sympy_and_ipopt() {
    let arguments = ["specs/hepatitis_b.toml", "--vary", "beta=1:3:3", "--measure", "r0,objective"];
    let references = [
        (0.537276430642, 0.516265266313),
        (1.07455286128, 0.561418028358),
        (1.61182929193, 0.605925909711),
    ];
    for (row, (r0, objective)) in rows(&arguments).iter().zip(references) {
        assert_near(number(row, "r0"), r0, 1e-10, 0.0);
        assert_near(number(row, "objective"), objective, 1e-6, 0.0);
    }
    assert_golden("scan/hepatitis_b.txt", &costate(&[&["scan"], &arguments[..]].concat()).output());
}

#[test]
fn a_warm_row_is_what_solve_gives() {
    let row = &rows(&GRID[1..])[22];
    let settings = ["k", "beta"].map(|name| format!("--set={name}={}", row[name]));
    let alone = json(&["solve", "specs/hepatitis_b.toml", &settings[0], &settings[1]]);
    assert_near(number(row, "objective"), number(&alone, "objective"), 1e-7, 0.0);
}

#[test]
fn a_scan_changes_to_the_better_of_two_optima() {
    let text = "[states]\nx = 0\n[parameters]\ntilt = 0\n[controls]\nu = {min = -2, max = 2}\n[equations]\nx = 'u'\n\
                [objective]\nminimize = 'u^2'\nterminal = '(x^2 - 1)^2 + tilt*x'\n[time]\nend = 1";
    let scratch = Scratch::new();
    // The optimal J is even in the tilt, which it would not be along one branch.
    let rows = rows(&[&scratch.file("wells.toml", text), "--vary", "tilt=-6:6:256"]);
    for (left, right) in rows.iter().zip(rows.iter().rev()) {
        assert_near(number(left, "objective"), number(right, "objective"), 1e-6, 1e-8);
    }
}

#[test]
fn threads_and_shards_change_no_digit() {
    let whole = grid(&["--format", "csv", "--threads", "1"]);
    assert_eq!(grid(&["--format", "csv", "--threads", "3"]), whole);
    let (header, body) = whole.split_at(whole.find('\n').unwrap() + 1);
    let shard = |part: usize| {
        grid(&["--format", "csv", "--shard", &format!("{part}/5")]).replacen(header, "", 1)
    };
    assert_eq!((1..=5).map(shard).collect::<String>(), body);
}

#[test]
fn an_interrupted_scan_resumes() {
    let (scratch, whole) = (Scratch::new(), grid(&["--format", "csv"]));
    // A row that only the earlier run could have written shows that it is kept.
    let marked = whole.replacen(",\n0.3,2.5,", ",kept\n0.3,2.5,", 1);
    assert_ne!(marked, whole);
    let (target, draft) =
        (scratch.path("rows.csv"), scratch.file("rows.csv.partial", &marked[..marked.len() / 2]));
    costate(&[&GRID[..], &["-o", &target, "--resume", "--set", "mu=0.02"]].concat())
        .fails(2, &["another scan"]);
    grid(&["-o", &target, "--resume", "--plot", &scratch.path("resumed.svg")]);
    assert_eq!(scratch.read("rows.csv"), marked);
    assert!(!Path::new(&draft).exists());
    grid(&["-o", &target, "--plot", &scratch.path("whole.svg")]);
    assert_eq!(
        (scratch.read("rows.csv"), scratch.read("resumed.svg")),
        (whole, scratch.read("whole.svg"))
    );
}

#[test]
fn formulas_are_measured_along_the_path() {
    let scratch = Scratch::new();
    let measures = "half, final(x), integral(x), peak(t*x), peak_time(t*x)";
    let rows = rows(&[
        &scratch.file("decay.toml", DECAY),
        "--vary",
        "k=1/2:2:3:log",
        "--measure",
        measures,
    ]);
    for (row, k) in rows.iter().zip([0.5_f64, 1.0, 2.0]) {
        assert_eq!(number(row, "k"), k);
        assert_near(number(row, "half"), 2.0_f64.ln() / k, 1e-14, 0.0);
        assert_near(number(row, "final(x)"), 2.0 * (-3.0 * k).exp(), 1e-7, 0.0);
        assert_near(number(row, "integral(x)"), 2.0 * (1.0 - (-3.0 * k).exp()) / k, 1e-6, 0.0);
        assert_near(number(row, "peak(t*x)"), 2.0 / k / 1.0_f64.exp(), 1e-6, 0.0);
        assert_near(number(row, "peak_time(t*x)"), 1.0 / k, 1e-3, 0.0);
    }
}

#[test]
fn the_optimal_path_can_be_measured() {
    let measures = "objective, optimal_integral(I + P*u^2), baseline_objective, integral(I)";
    let row = &rows(&["specs/culling.toml", "--vary", "P=70", "--measure", measures])[0];
    assert_near(number(row, "optimal_integral(I + P*u^2)"), number(row, "objective"), 1e-5, 0.0);
    assert_near(number(row, "integral(I)"), number(row, "baseline_objective"), 1e-6, 0.0);
}

#[test]
fn a_point_that_fails_has_a_reason_and_the_rest_go_on() {
    let scratch = Scratch::new();
    let table = scratch.file("runs.csv", "\u{feff}run;k;b\r\n=wild;1;5\r\n;;\r\ncalm;0,5;0\r\n");
    let model = scratch.file("decay.toml", DECAY);
    let csv =
        costate(&["scan", &model, "--rows", &table, "--measure", "final(x)", "--format", "csv"])
            .output();
    let lines: Vec<&str> = csv.lines().collect();
    assert_eq!(lines[0], "run,k,b,final(x),reason");
    assert!(lines[1].starts_with("'=wild,1,5,,\"`x` blows up"), "{csv}");
    assert!(lines[2].starts_with("calm,0.5,0,0.44626"), "{csv}");
}

#[test]
fn r0_follows_an_initial_population_and_knows_where_it_has_no_value() {
    let text = "[states]\nS = 99\nI = 1\nR = 0\n[equations]\nS = '-0.01*S*I'\nI = '0.01*S*I - I/2'\nR = 'I/2'\n[epidemic]\ninfected = ['I']";
    let scratch = Scratch::new();
    let model = scratch.file("closed.toml", text);
    let row = &rows(&[&model, "--vary", "S=49,199,299"])[0];
    assert_eq!(row["r0"], json(&["stability", &model, "--set", "S=49"])["r0"]["value"]);
    let held = rows(&["specs/tb_sitr.toml", "--vary", "c=0,0.1", "--measure", "r0"]);
    assert_near(number(&held[0], "r0"), 2.9626, 1e-4, 0.0);
    assert!(
        held[1]["r0"].is_null() && held[1]["reason"].to_string().contains("no disease-free state")
    );
}

#[test]
fn a_long_table_is_summarised_unless_all_is_asked_for() {
    let arguments = ["scan", "specs/zika.toml", "--vary", "beta1=0.1:1:100", "--measure", "r0"];
    assert!(costate(&arguments).output().contains("the first 60 of 100 rows"));
    assert!(costate(&[&arguments[..], &["--all"]].concat()).output().lines().count() > 100);
}

#[test]
fn mistakes_are_refused_with_their_mend() {
    let scan = |options: &[&str]| costate(&[&["scan", "specs/hepatitis_b.toml"], options].concat());
    scan(&["--vary", "beta=1:3"]).fails(2, &["LOW:HIGH:COUNT"]);
    scan(&["--vary", "betta=1:3:3"]).fails(2, &["beta"]);
    scan(&["--vary", "beta=1:3:3", "--measure", "A"]).fails(2, &["peak(A)"]);
    scan(&["--vary", "beta=1:3:100000", "--vary", "k=1:3:100000"]).fails(2, &["limit"]);
    scan(&["--vary", "beta=1:3:3", "--shard", "0/2"]).fails(2, &["from 1 to N"]);
}

#[test]
fn labels_in_a_code_page_get_a_note() {
    let scratch = Scratch::new();
    let table = scratch.file("towns.csv", b"town,k\nK\xf6ln,1\n");
    let model = scratch.file("decay.toml", DECAY);
    let run = costate(&["scan", &model, "--rows", &table, "--measure", "half", "--format", "csv"]);
    assert!(run.stderr.contains("read as Windows-1252"), "{}", run.stderr);
    assert!(run.output().contains("Köln,1,"));
}
