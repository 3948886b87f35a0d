//! `costate derive`. The formulas in its golden files are held against finite differences in
//! `costate-symbolic`'s tests.

use unicode_width::UnicodeWidthStr;

use crate::support::{DISEASES, Scratch, assert_golden, costate, json, specs};

const HEPATITIS: &str = "specs/hepatitis_b.toml";

#[test]
fn each_disease_model_prints_its_golden_derivation() {
    for name in DISEASES.into_iter().chain(["singular_arc", "hospital_cap", "moving_target"]) {
        let text = costate(&["derive", &format!("specs/{name}.toml")]).output();
        assert_golden(&format!("derive/{name}.txt"), &text);
    }
    for (format, ending) in [("latex", "tex"), ("markdown", "md"), ("json", "json")] {
        let text = costate(&["derive", "specs/zika.toml", "--format", format]).output();
        assert_golden(&format!("derive/zika.{ending}"), &text);
    }
}

#[test]
fn costates_are_gathered_as_a_person_would_write_them() {
    let text = costate(&["derive", HEPATITIS]).output();
    assert!(text.contains("λ_S′ = (λ_S − λ_E)(1 − u₂) β (A + σ C) + (λ_S − λ_R) u₁ + μ λ_S\n"));
    assert!(text.contains("u₁* = min(0.9, max(0, (λ_S − λ_R) S / B₁))\n"));
}

#[test]
fn every_spec_fits_the_width_that_is_asked_for() {
    for spec in specs() {
        for width in [50, 80] {
            let text =
                costate(&["derive", &spec, "--reduced", "--width", &width.to_string()]).output();
            assert_eq!(text.lines().find(|line| line.width() > width), None, "{spec}");
        }
    }
}

#[test]
fn costates_can_be_numbered_and_the_hamiltonian_reduced() {
    let text = costate(&["derive", HEPATITIS, "--costates", "numbered", "--reduced"]).output();
    assert!(text.contains("λ₂′ = (λ₂ − λ₃) α + μ λ₂\n") && text.contains("H* = "));
    assert!(!costate(&["derive", HEPATITIS]).output().contains("H* = "));
}

#[test]
fn the_usual_letters_give_way_to_the_model_s_names() {
    let text = costate(&["derive", "tests/data/models/every_kind.toml", "--costates", "numbered"])
        .output();
    assert!(text.contains("∂ℋ/∂u") && text.contains("p₁′"), "{text}");
}

#[test]
fn without_an_objective_there_is_a_jacobian_and_no_more() {
    let result = json(&["derive", "specs/meningitis.toml"]);
    assert_eq!(result["jacobian"][2][1], "alpha");
    assert!(result["hamiltonian"].is_null());
}

#[test]
fn a_derivation_needs_no_values() {
    let scratch = Scratch::new();
    let model = "[states]\nx = {}\n[parameters]\nk = {}\n[controls]\nu = {}\n[equations]\nx = 'u - k x'\n[objective]\nmaximize = 'x - k u^2'";
    let result = json(&["derive", &scratch.file("open.toml", model)]);
    assert_eq!(result["stationary"]["u"]["unclamped"], "lambda_x/(2*k)");
}

#[test]
fn a_large_model_is_summarised_unless_all_is_asked_for() {
    let model = "tests/data/models/groups_50.toml";
    let summary = costate(&["derive", model]).output();
    assert!(summary.contains("`--all`") && !summary.contains("λ_R₅₀′"));
    assert!(costate(&["derive", model, "--all"]).output().contains("λ_R₅₀′"));
}
