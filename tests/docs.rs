//! The manual's commands run, the tutorial prints what it says, and links lead somewhere.

use std::fs;
use std::path::PathBuf;

use crate::support::{Run, Scratch, command, root};

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .chain([root().join("README.md")])
        .collect()
}

/// The language and the contents of each fenced block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

fn run_in(scratch: &Scratch, line: &str) -> String {
    let run =
        Run::of(command().current_dir(scratch.path("")).args(line.split_whitespace().skip(1)));
    assert!(
        run.status == Some(0) || run.status == Some(1) && line.contains(" check "),
        "{line}: {}",
        run.stderr
    );
    run.stdout
}

#[test]
fn the_tutorial_prints_what_it_says() {
    let (page, scratch) =
        (fs::read_to_string(root().join("docs/tutorial.md")).unwrap(), Scratch::new());
    let mut printed = String::new();
    for (language, block) in blocks(&page) {
        match language {
            "toml" => drop(scratch.file("sir.toml", block)),
            "txt" => drop(scratch.file("mine.txt", block)),
            "sh" => printed = block.lines().map(|line| run_in(&scratch, line)).collect(),
            "text" => block
                .lines()
                .for_each(|line| assert!(printed.contains(line), "no `{line}` in:\n{printed}")),
            _ => {}
        }
    }
    assert!(scratch.read("sir.html").contains("SIR with vaccination"));
}

#[test]
fn the_manual_s_commands_on_the_specs_run() {
    let scratch = Scratch::new();
    for folder in ["specs", "tests"] {
        std::os::unix::fs::symlink(root().join(folder), scratch.path(folder)).unwrap();
    }
    let texts: Vec<String> = pages().iter().map(|page| fs::read_to_string(page).unwrap()).collect();
    let lines = texts.iter().flat_map(|text| blocks(text)).flat_map(|(_, block)| block.lines());
    let lines = lines.map(|line| {
        line.trim_start_matches("$ ").trim_start_matches("scripts/").split(" #").next().unwrap()
    });
    // What needs a shell, or never ends, is left out.
    let is_plain = |line: &&str| {
        line.starts_with("costate ")
            && line.contains(" specs/")
            && !line.contains(['"', '\'', '$', '|', '>', '\\', '{'])
            && !line.contains(" serve ")
    };
    assert!(lines.filter(is_plain).inspect(|line| drop(run_in(&scratch, line))).count() > 10);
}

#[test]
fn links_lead_to_files_that_exist() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        for target in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(
                target.starts_with("http") || page.with_file_name(target).exists(),
                "{}: {target}",
                page.display()
            );
        }
    }
}
