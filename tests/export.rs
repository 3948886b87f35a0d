//! End to end: exported sweeps. The tests that run them need Octave, and a Python with NumPy and
//! Matplotlib, which is `python3` or `$COSTATE_PYTHON`.

use std::process::Command;

use crate::support::{Run, Scratch, assert_golden, assert_near, costate, json};

const MODELS: [&str; 11] = [
    "specs/tb_svlit.toml",
    "specs/tb_sitr.toml",
    "specs/zika.toml",
    "specs/hepatitis_b.toml",
    "specs/two_strain_tb.toml",
    "specs/culling.toml",
    "specs/coupled_controls.toml",
    "specs/fixed_endpoint.toml",
    "tests/data/problems/chemotherapy.toml",
    "tests/data/problems/blows_up_unaided.toml",
    "tests/data/problems/awkward_names.toml",
];

/// Exports each model to `file`, runs that, and holds the J that it prints against `solve`.
fn assert_exports_agree(file: &str, interpreter: impl Fn() -> Command) {
    for model in MODELS {
        let scratch = Scratch::new();
        costate(&["export", model, "-o", &scratch.path(file)]).output();
        let printed = Run::of(interpreter().arg(scratch.path(file))).output();
        let objective = printed.lines().find_map(|line| line.strip_prefix("J = ")).expect(&printed);
        assert_near(
            objective.parse().unwrap(),
            json(&["solve", model])["objective"].as_f64().unwrap(),
            1e-4,
            0.0,
        );
    }
}

#[test]
#[ignore = "needs GNU Octave"]
fn octave_finds_the_same_j() {
    assert_exports_agree("thesis.m", || {
        let mut octave = Command::new("octave-cli");
        octave.args(["--no-init-file", "--quiet"]);
        octave
    });
}

/// Octave without a graphics toolkit skips the plots, so stand-ins record them.
#[test]
#[ignore = "needs GNU Octave"]
fn octave_plots_each_state_and_control() {
    let scratch = Scratch::new();
    costate(&["export", MODELS[10], "-o", &scratch.path("thesis.m")]).output();
    scratch.file(
        "available_graphics_toolkits.m",
        "function names = available_graphics_toolkits()\nnames = {'none'};\nend\n",
    );
    for name in ["figure", "subplot", "xlabel"] {
        scratch.file(&format!("{name}.m"), format!("function {name}(varargin)\nend\n"));
    }
    scratch.file(
        "plot.m",
        "function plot(x, y, varargin)\nprintf('%d of %d: ', numel(y), numel(x));\nend\n",
    );
    scratch.file("ylabel.m", "function ylabel(text, varargin)\ndisp(text);\nend\n");
    let printed = Run::of(
        Command::new("octave-cli")
            .args(["--no-init-file", "thesis.m"])
            .current_dir(scratch.path("")),
    )
    .output();
    let panels = "1001 of 1001: end (o'clock exit)\n1001 of 1001: steps\n1001 of 1001: times\n";
    assert!(printed.ends_with(panels), "{printed}");
}

#[test]
#[ignore = "needs Python with NumPy and Matplotlib"]
fn python_finds_the_same_j_and_plots() {
    let python = || {
        let mut python =
            Command::new(std::env::var_os("COSTATE_PYTHON").unwrap_or("python3".into()));
        python.env("MPLBACKEND", "Agg");
        python
    };
    Run::of(python().args(["-c", "import matplotlib"])).output();
    assert_exports_agree("thesis.py", python);
}

#[test]
fn programs_are_readable() {
    for (language, ending) in [("matlab", "m"), ("python", "py")] {
        let program = costate(&["export", "specs/hepatitis_b.toml", "--to", language]).output();
        assert_golden(&format!("export/hepatitis_b.{ending}.txt"), &program);
        for model in MODELS {
            let program = costate(&["export", model, "--to", language]).output();
            assert!(program.lines().all(|line| line.len() <= 120), "{program}");
        }
    }
}

#[test]
fn reserved_names_and_users_text_are_made_safe() {
    for (language, comment) in [("matlab", "% "), ("python", "# ")] {
        let program = costate(&["export", MODELS[10], "--to", language]).output();
        let title = format!("{comment}It's <b>50% \"done\" print('out') $\\alpha$ \\");
        assert!(program.lines().any(|line| line == title), "{program}");
        assert!(
            program.contains("\nlambda_ = 0.5") && program.contains("\npi_ = 2*lambda_"),
            "{program}"
        );
        assert!(program.contains(&format!("{comment}a rate quit\n")), "{program}");
    }
}

#[test]
fn values_can_be_changed_first() {
    let export = |flags: &[&str]| {
        costate(&[&["export", "specs/tb_svlit.toml", "--to", "python"], flags].concat()).output()
    };
    assert!(export(&[]).contains("\nA1 = 20 "));
    assert!(export(&["--scenario", "costly"]).contains("\nA1 = 25 "));
    assert!(export(&["--set", "A1=7"]).contains("\nA1 = 7 "));
}

#[test]
fn what_a_sweep_cannot_express_is_refused_by_name() {
    let refused = [
        ("specs/free_end.toml", "a free final time"),
        ("specs/hospital_cap.toml", "the path constraint `hospital`"),
        ("specs/singular_arc.toml", "enters linearly"),
        ("specs/vaccine_stock.toml", "a bound on the final value of `W`"),
        ("specs/stiff.toml", "no optimal control problem"),
        ("tests/data/problems/isoperimetric.toml", "a second final condition"),
        ("tests/data/problems/robertson.toml", "stiff"),
    ];
    for (model, words) in refused {
        costate(&["export", model, "--to", "matlab"]).fails(2, &[words]);
    }
    costate(&["export", "specs/zika.toml"]).fails(2, &["--to matlab"]);
}
