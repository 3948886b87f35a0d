//! Model files with mistakes, and files as people type and save them.

use crate::support::{Scratch, assert_golden, costate, json};

#[test]
fn each_mistake_is_shown_at_its_place() {
    let names = [
        "circular_definition",
        "crossed_bounds",
        "deep_nesting",
        "division_by_zero",
        "huge_power",
        "missing_equation",
        "misspelt_name",
        "misspelt_section",
        "open_bracket",
    ];
    let message = |name: &str| {
        let run = costate(&["derive", &format!("tests/data/refused/{name}.toml")]);
        assert_eq!((run.status, run.stdout.as_str()), (Some(2), ""), "{name}");
        run.stderr
    };
    assert_golden("refused.txt", &names.map(message).join("\n"));
}

#[test]
fn typed_files_have_the_clean_ones_optimum() {
    let optimum = |path: &str| json(&["solve", path])["objective"].as_f64().unwrap();
    let clean = optimum("specs/tb_sitr.toml");
    for name in ["windows_utf16", "greek_keys_and_curly_quotes"] {
        assert_eq!(optimum(&format!("tests/data/typed/{name}.toml")), clean, "{name}");
    }
}

#[test]
fn a_code_page_is_never_guessed_in_silence() {
    let scratch = Scratch::new();
    // "Грипп" in Windows-1251, and β in Windows-1253.
    let titled = b"title = '\xc3\xf0\xe8\xef\xef'\n[states]\nx = 1\n[equations]\nx = '-x'\n";
    let run = costate(&["derive", &scratch.file("titled.toml", titled)]);
    run.fails(0, &["titled.toml:1:10", "Windows-1252", "UTF-8"]);
    let greek = b"[states]\nx = 1\n[parameters]\n\xe2 = 1\n[equations]\nx = '-x'\n";
    costate(&["derive", &scratch.file("greek.toml", greek)]).fails(2, &["Windows-1252", "UTF-8"]);
    let notes = scratch.file("notes.txt", b"% \xc3\xf0\xe8\xef\xef\nlambda' = 2 lambda\n");
    assert!(costate(&["check", "specs/fixed_endpoint.toml", &notes]).output().contains("1252"));
    assert_eq!(costate(&["derive", "tests/data/typed/windows_utf16.toml"]).stderr, "");
}
