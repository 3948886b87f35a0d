//! `costate report`.

use std::fs;
use std::process::Command;

use crate::support::{DISEASES, Run, Scratch, costate, json, root, specs};

const HEPATITIS: &str = "specs/hepatitis_b.toml";
const TITLE: &str = "<script> 50% & more_";

fn report(model: &str, name: &str, flags: &[&str]) -> String {
    let scratch = Scratch::new();
    costate(&[&["report", model, "-o", &scratch.path(name)], flags].concat()).output();
    scratch.read(name)
}

fn headings(markdown: &str) -> Vec<&str> {
    markdown.lines().filter_map(|line| line.strip_prefix("## ")).collect()
}

/// The hepatitis model, with markup wherever the user may write words.
fn with_markup(scratch: &Scratch) -> String {
    let text = fs::read_to_string(root().join(HEPATITIS)).unwrap();
    let rest = text
        .split_once("[states]")
        .unwrap()
        .1
        .replace("susceptible", TITLE)
        .replace("\"year\"", &format!("'{TITLE}'"));
    scratch.file(
        "marked.toml",
        format!(
            "title = '{TITLE}'\nsource = '\\input{{x}} $ # ^ ~ 字 β [a](b) `c`'\n[states]{rest}"
        ),
    )
}

#[test]
fn the_sections_come_in_a_paper_s_order_with_the_solver_s_numbers() {
    let markdown = report(HEPATITIS, "r.md", &[]);
    let order = [
        "The model",
        "The feasible region",
        "Equilibria",
        "The basic reproduction number",
        "Stability",
        "Sensitivity",
        "The optimality system",
        "Numerical results",
        "Control strategies",
    ];
    assert_eq!(headings(&markdown), order);
    let objective = json(&["solve", HEPATITIS])["objective"].as_f64().unwrap();
    assert!(markdown.contains(&objective.to_string()[..7]));
}

#[test]
fn only_what_applies_is_written() {
    let markdown = report("specs/hopf.toml", "r.md", &[]);
    assert_eq!(
        headings(&markdown),
        ["The model", "The feasible region", "Equilibria", "Stability", "Numerical results"]
    );
    costate(&["report", "specs/hopf.toml", "--sections", "r0", "-o", "unwritten.md"])
        .fails(2, &["[epidemic]"]);
    costate(&["report", "specs/hopf.toml", "-o", "unwritten.pdf"])
        .fails(2, &[".html, .tex or .md"]);
}

#[test]
fn an_analysis_without_an_answer_leaves_a_note_and_the_rest_go_on() {
    let markdown = report("tests/data/refused/blow_up.toml", "r.md", &[]);
    assert!(markdown.contains("this was not computed") && markdown.contains("## Equilibria"));
}

#[test]
fn sections_can_be_chosen_and_a_derivation_added() {
    let flags = ["--sections", "optimality,model", "--check", "tests/data/derivations/zika.txt"];
    let markdown = report("specs/zika.toml", "r.md", &flags);
    assert_eq!(
        headings(&markdown),
        ["The model", "The optimality system", "The derivation, checked"]
    );
    assert!(
        !report(HEPATITIS, "r.tex", &["--sections", "r0", "--fragment"])
            .contains("\\begin{document}")
    );
}

#[test]
fn markdown_s_figures_are_written_beside_it_and_html_needs_no_other_file() {
    let scratch = Scratch::new();
    costate(&["report", HEPATITIS, "--sections", "model", "-o", &scratch.path("my thesis.md")])
        .output();
    assert!(scratch.read("my thesis.md").contains("(<my thesis-figure-1.svg>)"));
    assert!(scratch.read("my thesis-figure-1.svg").starts_with("<svg"));
    let html = report(HEPATITIS, "r.html", &[]);
    assert!(html.contains("<math") && html.contains("<svg"));
    assert!(
        ["src=", "href=", "url(", "@import", "<script"].iter().all(|link| !html.contains(link))
    );
}

#[test]
fn it_can_be_written_in_indonesian() {
    let markdown = report(HEPATITIS, "r.md", &["--lang", "id"]);
    assert!(markdown.contains("## Bilangan reproduksi dasar"));
    let ours: Vec<&str> = markdown
        .lines()
        .filter(|line| !line.starts_with("# ") && !line.starts_with("Sumber:"))
        .collect();
    assert_eq!(ours.iter().find(|line| line.contains(" the ") || line.contains(" and ")), None);
}

#[test]
fn the_user_s_words_stay_words() {
    let scratch = Scratch::new();
    let model = with_markup(&scratch);
    let escaped = [
        ("r.html", "&lt;script&gt; 50% &amp; more_"),
        ("r.md", "&lt;script&gt; 50% &amp; more\\_"),
        ("r.tex", "\\textless{}script\\textgreater{} 50\\% \\& more\\_"),
    ];
    for (name, title) in escaped {
        let text = report(&model, name, &[]);
        assert!(text.contains(title) && !text.contains("<script"), "{name}");
    }
    costate(&["solve", &model, "--plot", &scratch.path("r.svg")]).output();
    assert!(!scratch.read("r.svg").contains("<script"));
}

/// Compiles `NAME.tex` twice, as long tables need, and asserts that nothing runs off the page.
#[track_caller]
fn assert_compiles(scratch: &Scratch, name: &str, what: &str) {
    let compile = || {
        let flags =
            ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "-draftmode", name];
        Run::of(Command::new("pdflatex").current_dir(scratch.path("")).args(flags)).output()
    };
    compile();
    let log = compile();
    let faults: Vec<&str> = log
        .lines()
        .filter(|line| line.starts_with("Overfull") || line.contains("Float too large"))
        .collect();
    assert!(faults.is_empty(), "{what}: {faults:#?}");
}

#[test]
#[ignore = "needs pdflatex"]
fn every_report_compiles_and_fits_the_page() {
    let scratch = Scratch::new();
    let english = specs().into_iter().chain([with_markup(&scratch)]).map(|model| (model, "en"));
    for (model, language) in
        english.chain(DISEASES.map(|name| (format!("specs/{name}.toml"), "id")))
    {
        costate(&["report", &model, "--lang", language, "-o", &scratch.path("r.tex")]).output();
        assert_compiles(&scratch, "r", &format!("{model} in {language}"));
    }
}

#[test]
#[ignore = "needs pdflatex"]
fn each_section_compiles_alone_in_a_thesis() {
    let scratch = Scratch::new();
    let thesis = "\\documentclass[12pt]{report}\\usepackage[textwidth=14cm]{geometry}\n\
        \\usepackage{amsmath,amssymb,array,booktabs,longtable,tikz}\n\\begin{document}\\input{part}\\end{document}";
    scratch.file("thesis.tex", thesis);
    for section in costate::Section::ALL {
        let flags = ["--sections", section.name(), "--fragment", "-o", &scratch.path("part.tex")];
        costate(&[&["report", "specs/zika.toml"], &flags[..]].concat()).output();
        assert_compiles(&scratch, "thesis", section.name());
    }
}
