//! What a wrong claim is told.

use costate_check::{Cause, SlipKind};

use crate::{assert_verdicts, faults, review};

/// The causes, then each slip with the user's text, of the last wrong claim.
fn told(model: &str, text: &str) -> String {
    let review = review(model, text);
    let fault = faults(&review).pop().unwrap_or_else(|| panic!("not wrong: {text}"));
    let slips = fault
        .slips
        .iter()
        .map(|slip| format!("{:?} at `{}`", slip.kind, review.source.slice(slip.span)));
    fault
        .causes
        .iter()
        .map(|cause| format!("{cause:?}"))
        .chain(slips)
        .collect::<Vec<_>>()
        .join("; ")
}

#[test]
fn a_slip_is_pointed_at_and_mended_in_the_users_notation() {
    let cases = [
        (
            r"$\dot\lambda_3 = -A_1 + \lambda_3(\mu + \delta) + \lambda_4\delta$",
            r"Sign at `+ \lambda_4\delta`",
            r"\dot\lambda_3 = -A_1 + \lambda_3(\mu + \delta) - \lambda_4\delta",
        ),
        (
            "p3' = -A1 + p3*(mu + delta - p4*delta)",
            "Bracket at ` - p4*delta)`",
            "p3' = -A1 + p3*(mu + delta) - p4*delta",
        ),
        (
            "ψ₂′ = (ψ₂ − ψ₃) ρ₁ β (I + ρ₁ T) + μ ψ₂",
            "Name at `ρ₁`",
            "ψ₂′ = (ψ₂ − ψ₃) ρ₂ β (I + ρ₁ T) + μ ψ₂",
        ),
        (
            "k = mu\nlambda3' = -A1 + lambda3 k - lambda4 delta",
            "MissingTerm at `mu`",
            "k = mu + delta",
        ),
    ];
    for (text, slips, corrected) in cases {
        assert_eq!(told("tb_svlit", text), slips);
        assert_eq!(faults(&review("tb_svlit", text))[0].corrected, [corrected]);
    }
}

#[test]
fn two_slips_are_both_found() {
    let text = "lambda2' = (lambda2 + lambda3) rho2 beta (I + T) + mu lambda2";
    assert_eq!(told("tb_svlit", text), "Sign at `+ lambda3`; MissingFactor at `T`");
}

#[test]
fn mistakes_of_method_are_named() {
    assert_eq!(
        told(
            "seir_vaccination",
            "lambda_S' = (lambda_S - lambda_E) beta I/N + lambda_S (mu + u1) - lambda_R u1"
        ),
        "HeldConstant(N, S + E + I + R)"
    );
    assert!(
        told("tb_svlit", "lambda3' = lambda3 (mu + delta) - lambda4 delta")
            .starts_with("NoRunningCost")
    );
    assert_eq!(
        told("tb_sitr", "R0 = beta b/(mu^2 + mu mu_t + mu alpha + mu delta)"),
        "OnlyIf(gamma, 0)"
    );
}

#[test]
fn a_slip_that_follows_from_an_earlier_one_says_so() {
    let cases = [
        ("fixed_endpoint", "H = u^2 + lambda (u + 2x)\nlambda' = -2 lambda"),
        ("fixed_endpoint", "x' = u - 3x\nlambda' = 3 lambda"),
        ("fixed_endpoint", "dH/du = u + lambda\nu* = -lambda"),
        ("saturated", "E0 = (A, 0, 0)\nR0 = beta A/(d + gamma)"),
        ("saturated", "R0 = beta A/(d + gamma)\nR0 = 1.25"),
        ("saturated", "R0 = beta A/(d + gamma)\nI* = d (R0 - 1)/(beta + alpha d)"),
        (
            "seir_vaccination",
            "V = [mu + sigma, 0; -sigma, mu + gamma]\nR0 = beta sigma/((mu + sigma)(mu + gamma))",
        ),
    ];
    for (model, text) in cases {
        assert!(told(model, text).starts_with("Follows(1)"), "{text}: {}", told(model, text));
    }
}

#[test]
fn the_opposite_convention_is_accepted_once_it_is_stated() {
    let rest = "lambda_I' = 1 + lambda_S r S/K + (lambda_S - lambda_I) beta S + lambda_I (alpha + mu + u)\n\
        u* = -(lambda_S S + lambda_I I)/(2 P)";
    let unstated = review("culling", rest);
    assert!(
        faults(&unstated).len() == 2
            && faults(&unstated).iter().all(|fault| fault.causes == [Cause::OppositeSign])
    );
    let turned = "correct [OppositeSign]";
    let stated = format!("H = -I - P u^2 + lambda_S S' + lambda_I I'\n{rest}");
    assert_verdicts(
        "culling",
        &[(&stated, &format!("hamiltonian: {turned}; costate I: {turned}; control u: {turned}"))],
    );
}

#[test]
fn the_first_step_that_breaks_is_named() {
    let review = review("fixed_endpoint", "lambda' = -dH/dx = -(-2 lambda) = -2 lambda = 2 lambda");
    let steps: Vec<bool> = review.claims[0].steps.iter().map(|step| step.1).collect();
    assert_eq!(steps, [true, true, false, true]);
    assert_eq!(faults(&review)[0].slips[0].kind, SlipKind::Sign);
}

#[test]
fn without_a_small_mend_the_difference_is_shown() {
    let review = review("tb_svlit", "J_55 = (1 - l) beta S rho1");
    let fault = faults(&review)[0];
    assert!(fault.slips.is_empty() && fault.difference.is_some());
    assert_eq!(fault.expected.to_string(), "-(mu + u2)");
}

#[test]
fn more_slips_are_found_if_they_go_with_different_costates() {
    let text = "lambda2' = -[lambda1 (-beta S/N) + lambda2 (beta S/N - (mu + mu_t + alpha + r0 + delta) I)\n\
        + lambda3 ((alpha + r0) I) + lambda4 (delta I)]";
    assert!(faults(&review("tb_sitr", text))[0].expected.contains(&"N".into()));
    let told = told("tb_sitr", text);
    assert!(
        told.starts_with("MissingTerm") && told.matches("ExtraFactor at `I`").count() == 3,
        "{told}"
    );
}

#[test]
fn a_lost_two_is_a_missing_factor() {
    assert_eq!(told("tb_svlit", "u2* = (λ5 − λ3)T/A5"), "MissingFactor at `(λ5 − λ3)T/A5`");
    assert_eq!(
        told("tb_svlit", r"$u_2^* = \frac{(\lambda_5 - \lambda_3)T}{A_5}$"),
        "MissingFactor at `A_5`"
    );
}
