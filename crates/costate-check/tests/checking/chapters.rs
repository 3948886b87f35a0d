//! Whole chapters: nothing right is doubted, nothing wrong is let through, and little is passed over.

use costate_check::{Review, Topic, check_file};

use crate::{model, path};

fn chapter(model_name: &str, file: &str) -> Review {
    check_file(&model(model_name), path(&format!("tests/data/chapters/{file}"))).unwrap()
}

fn failed(review: &Review) -> Vec<(usize, String)> {
    let failed = review.claims.iter().filter(|claim| !claim.verdict.is_correct());
    failed.map(|claim| (claim.line, claim.subject.to_string())).collect()
}

fn count(review: &Review, topic: Topic) -> usize {
    review.claims.iter().filter(|claim| claim.subject.topic == topic).count()
}

#[test]
fn a_right_chapter_in_latex() {
    let review = chapter("seir_vaccination", "seir_vaccination.tex");
    assert_eq!(failed(&review), []);
    let counts = [
        (Topic::Rate, 7),
        (Topic::DiseaseFree, 1),
        (Topic::NewInfections, 6),
        (Topic::Transfers, 6),
        (Topic::InverseTransfers, 4),
        (Topic::R0, 3),
        (Topic::Jacobian, 16),
        (Topic::Characteristic, 1),
        (Topic::Coefficient, 2),
        (Topic::Eigenvalue, 2),
        (Topic::Endemic, 4),
        (Topic::Objective, 1),
        (Topic::Hamiltonian, 1),
        (Topic::Costate, 4),
        (Topic::Transversality, 4),
        (Topic::Stationarity, 2),
        (Topic::Control, 3),
    ];
    assert_eq!(counts.map(|(topic, _)| (topic, count(&review, topic))), counts);
}

#[test]
fn a_chapter_in_indonesian_has_the_slips_that_it_marks() {
    let review = chapter("dengue", "dengue.tex");
    let subjects: Vec<String> = failed(&review).into_iter().map(|(_, subject)| subject).collect();
    let marked = [
        "equilibrium endemic",
        "jacobian S_v,I_h",
        "coefficient a_1",
        "costate S_h",
        "costate I_h",
        "stationarity u2",
    ];
    assert_eq!(subjects, [&marked[..], &["control u2"]].concat());
}

#[test]
fn notes_in_markdown() {
    let review = chapter("saturated", "saturated.md");
    assert_eq!(failed(&review), []);
    assert_eq!(
        [Topic::Jacobian, Topic::Costate, Topic::Transversality, Topic::Control]
            .map(|t| count(&review, t)),
        [9, 3, 3, 1]
    );
}

#[test]
fn notes_on_feedback() {
    let review = chapter("meningitis", "feedback.txt");
    assert_eq!(failed(&review), []);
    assert_eq!(
        [Topic::LieDerivative, Topic::Feedback, Topic::ZeroDynamics].map(|t| count(&review, t)),
        [2, 1, 4]
    );
}

#[test]
fn a_paper_that_uses_its_letters_twice() {
    let review = chapter("staged", "staged.tex");
    assert_eq!(failed(&review), []);
    assert_eq!(
        [Topic::Transfers, Topic::R0, Topic::Endemic, Topic::Costate].map(|t| count(&review, t)),
        [9, 3, 3, 2]
    );
}
