use costate_model::{Model, Source};

use crate::{SIR, meaning, model, path};

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn every_usual_encoding_gives_the_same_text() {
    let text = "# Fügenschuh “µ”\n[states]\nS = 1\n";
    let (marked, windows) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let saved = [
        marked.clone().into_bytes(),
        windows.clone().into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&windows, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        b"# F\xfcgenschuh \x93\xb5\x94\r\n[states]\r\nS = 1\r\n".to_vec(),
    ];
    for bytes in saved {
        assert_eq!(Source::decode("file", &bytes).unwrap().text(), text, "{bytes:?}");
    }
}

#[test]
fn a_word_file_is_refused_as_such() {
    let error =
        Source::decode("thesis.docx", b"PK\x03\x04\x14\x00\x06\x00\x08\x00\x00\x00!").unwrap_err();
    assert!(error.to_string().contains("not a plain text file"));
}

#[test]
fn typed_files_mean_what_the_clean_one_does() {
    let clean = Model::load(path("specs/tb_sitr.toml")).unwrap();
    for name in ["windows_utf16", "greek_keys_and_curly_quotes"] {
        let typed = Model::load(path(&format!("tests/data/typed/{name}.toml"))).unwrap();
        assert_eq!(meaning(&typed), meaning(&clean));
    }
    let on_paper = Model::load(path("tests/data/typed/as_on_paper.toml")).unwrap();
    assert_eq!(on_paper.rates(), clean.rates());
    assert_eq!(on_paper.states[0].initial, clean.states[0].initial);
    assert!(on_paper.remarks.iter().any(|note| note.message == "`bN` is read as `b*N`"));
}

#[test]
fn what_is_not_quite_toml_is_read_as_meant() {
    let typed = "% from the paper\n[States]\nS(0) = 990;\nI = { Initial = 10,0 }\n[PARAMETERS]\n\
        β\u{a0}= 0,3 # rate\n\\gamma = .1\nN = 1 000\n[Controls]\nu = [0, 1]\n[Equations]\n\
        S' = -βSI/N - u*S\ndI/dt = “\\beta\\frac{S I}{N} - \\gamma I\"\n";
    let (typed, clean) = (model(typed), model(SIR));
    assert_eq!(meaning(&typed), meaning(&clean));
}

#[test]
fn backslashes_in_double_quotes_are_latex_or_escapes_as_meant() {
    let text = "title = \"one\\nunder \\\"two\\\" \\u00e9\"\n[states]\nx = 1\n\
        [parameters]\nbeta = 1\ntau = 1\nnu = 1\nrho = 1\n[equations]\n\
        x = \"\"\"\n\\beta\\tau \\\\nu \\\n   \\rho\\,\\frac{x}{2}\\t+ \\u03b2\n\"\"\"";
    let model = model(text);
    assert_eq!(model.title.as_deref(), Some("one\nunder \"two\" é"));
    assert_eq!(model.states[0].rate.to_string(), "beta*tau*nu*rho*x/2 + beta");
}

#[test]
fn a_stray_byte_or_a_markdown_fence_changes_nothing() {
    let pasted = format!("```toml\n{}```\n", SIR.replace("beta", "β"));
    let bytes = [b"# caf\xe9\n", pasted.as_bytes()].concat();
    assert_eq!(meaning(&Model::from_bytes("model.toml", &bytes).unwrap()), meaning(&model(SIR)));
}
