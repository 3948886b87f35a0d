use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

fn catalogue() -> BTreeMap<&'static str, &'static str> {
    let mut lines =
        include_str!("../../src/language/indonesian.txt").lines().filter(|line| !line.is_empty());
    std::iter::from_fn(|| Some((lines.next()?, lines.next().unwrap()))).collect()
}

/// The string literal at the start of `source`.
fn literal(source: &str) -> Option<String> {
    let mut characters = source.trim_start().strip_prefix('"')?.chars();
    let mut text = String::new();
    loop {
        match characters.next()? {
            '"' => return Some(text),
            '\\' => match characters.next()? {
                '\n' => characters = characters.as_str().trim_start().chars(),
                escaped => text.push(escaped),
            },
            other => text.push(other),
        }
    }
}

/// Every template in the sources under `path` that has a word outside its formulas and code.
fn templates(path: &Path, found: &mut BTreeSet<String>) {
    if path.is_dir() {
        return fs::read_dir(path)
            .unwrap()
            .for_each(|entry| templates(&entry.unwrap().path(), found));
    }
    let has_a_word = |template: &String| {
        let mut prose = template.split(['$', '`']).step_by(2);
        prose.any(|words| {
            words.as_bytes().windows(2).any(|pair| pair.iter().all(u8::is_ascii_alphabetic))
        })
    };
    found.extend(
        fs::read_to_string(path)
            .unwrap()
            .split("text!(")
            .skip(1)
            .filter_map(literal)
            .filter(has_a_word),
    );
}

#[test]
fn every_sentence_has_a_translation_and_none_is_left_over() {
    let mut used = BTreeSet::new();
    for folder in ["src", "../costate/src"] {
        templates(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &mut used);
    }
    let translated: BTreeSet<String> = catalogue().into_keys().map(str::to_owned).collect();
    let unmatched: Vec<&String> = used.symmetric_difference(&translated).collect();
    assert!(
        unmatched.is_empty(),
        "add these to indonesian.txt, or remove them from it: {unmatched:#?}"
    );
}

#[test]
fn a_translation_keeps_the_formulas_and_the_places_for_values() {
    let fixed = |template: &'static str| {
        (
            template.split(['$', '`']).skip(1).step_by(2).collect::<BTreeSet<_>>(),
            template.matches('{').count(),
        )
    };
    for (english, indonesian) in catalogue() {
        assert_eq!(fixed(english), fixed(indonesian), "{english}");
    }
}
