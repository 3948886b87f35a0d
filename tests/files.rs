//! Where results go, and the files that get a user started.

use std::fs;

use crate::support::{Run, Scratch, command, costate, json, root, specs};

const ZIKA: &str = "specs/zika.toml";

#[test]
fn the_format_follows_the_file_s_ending() {
    let scratch = Scratch::new();
    for (name, sign) in [
        ("a.tex", "\\begin{align*}"),
        ("a.md", "$$"),
        ("a.json", "\"jacobian\""),
        ("a.html", "<math"),
        ("a.txt", "λ"),
    ] {
        assert_eq!(costate(&["derive", ZIKA, "-o", &scratch.path(name)]).output(), "");
        assert!(scratch.read(name).contains(sign), "{name}");
    }
    assert!(
        costate(&["derive", ZIKA, "--format", "latex", "--standalone"])
            .output()
            .starts_with("\\documentclass")
    );
    costate(&["derive", ZIKA, "--format", "csv"]).fails(2, &["no rows"]);
}

#[test]
fn an_input_is_never_written_over() {
    let scratch = Scratch::new();
    let text = fs::read_to_string(root().join(ZIKA)).unwrap();
    let model = scratch.file("zika.toml", &text);
    std::os::unix::fs::symlink(&model, scratch.path("link.txt")).unwrap();
    for target in ["./zika.toml", "link.txt"] {
        costate(&["derive", &model, "-o", &scratch.path(target)])
            .fails(2, &["will not write over"]);
    }
    assert_eq!(scratch.read("zika.toml"), text);
}

#[test]
fn examples_are_listed_and_written_but_overwrite_nothing() {
    let scratch = Scratch::new();
    let here =
        |arguments: &[&str]| Run::of(command().current_dir(scratch.path("")).args(arguments));
    assert!(here(&["examples"]).output().contains("Zika in people and mosquitoes"));
    here(&["examples", "zika"]).output();
    assert_eq!(scratch.read("zika.toml"), fs::read_to_string(root().join(ZIKA)).unwrap());
    scratch.file("zika.toml", "mine");
    here(&["examples", "zika"]).fails(2, &["already exists"]);
    here(&["examples", "--all"]).fails(2, &["already exists"]);
    assert_eq!(scratch.read("zika.toml"), "mine");
    here(&["examples", "zikka"]).fails(2, &["`zika`"]);
    here(&["examples", "--all", "-o", "all"]).output();
    assert_eq!(fs::read_dir(scratch.path("all")).unwrap().count(), specs().len());
}

#[test]
fn a_new_model_works_as_it_is_and_overwrites_nothing() {
    let scratch = Scratch::new();
    let model = scratch.path("measles.toml");
    costate(&["new", &model]).output();
    assert_eq!(costate(&["derive", &model]).stderr, "");
    assert_eq!(json(&["solve", &model])["converged"], true);
    costate(&["new", &model]).fails(2, &["already exists"]);
}

#[test]
fn the_schema_has_exactly_the_sections_that_a_model_may_have() {
    let schema = costate(&["schema"]).json();
    let scratch = Scratch::new();
    let message = costate(&["derive", &scratch.file("odd.toml", "[qqqqqqqq]\na = 1")]).stderr;
    let sections = schema["properties"]
        .as_object()
        .unwrap()
        .iter()
        .filter(|(_, part)| part["type"] == "object");
    assert_eq!(
        sections.inspect(|(name, _)| assert!(message.contains(*name), "{name}: {message}")).count(),
        12
    );
}

#[test]
fn every_command_has_an_example_and_completions() {
    let help = costate(&["--help"]).output();
    let completions = costate(&["completions", "bash"]).output();
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next())
        .collect();
    assert!(commands.contains(&"derive"));
    for name in commands.into_iter().filter(|name| *name != "help") {
        assert!(
            costate(&[name, "--help"]).output().contains(&format!("  costate {name}")),
            "{name}"
        );
        assert!(completions.contains(name));
    }
}
