//! Short texts that grow without end, and long ones.

use costate_check::{Verdict, check_text};

use crate::model;

/// Why the text was refused, whole or claim by claim.
fn refusal(text: &str) -> String {
    match check_text(&model("tb_svlit"), "notes", text)
        .map(|review| review.claims[0].verdict.clone())
    {
        Err(error) | Ok(Verdict::Unreadable(error)) => error.to_string(),
        Ok(verdict) => verdict.word().to_owned(),
    }
}

#[test]
fn what_explodes_is_refused_at_once() {
    let name = |index: usize| format!("\\m{}", char::from(b'a' + index as u8));
    let macros: String = (0..15)
        .map(|i| format!("\\newcommand{{{}}}{{{}}}", name(i + 1), name(i).repeat(9)))
        .collect();
    let doubling: String = (0..38).map(|i| format!("k{} = k{i} S + sin(k{i})\n", i + 1)).collect();
    let texts = [
        format!("\\newcommand{{\\ma}}{{S}}{macros}\\[ T' = \\mp \\]"),
        "\\def\\a{\\b}\\def\\b{\\a}\\[ T' = \\a \\]".to_owned(),
        format!("k0 = I\n{doubling}T' = k38"),
        format!("T' = {}I{}", "(".repeat(20_000), ")".repeat(20_000)),
        "T' = 9^9^9^9".to_owned(),
        "T' = (S + V + L + I + T)^100000".to_owned(),
        "T' = I\n".repeat(6000),
    ];
    for text in texts {
        assert!(refusal(&text).contains("limit"), "{}: {}", &text[..12], refusal(&text));
    }
}

#[test]
fn a_large_power_is_refuted_without_being_multiplied_out() {
    assert_eq!(refusal("T' = (S + V + L + I + T + mu + beta)^900"), "wrong");
}

#[test]
fn abbreviations_in_a_circle_are_unreadable() {
    assert!(refusal("a = b + S\nb = a + I\nT' = a").contains("no definition"));
}
