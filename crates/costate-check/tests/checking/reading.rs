//! Ways of writing one claim, and text that claims nothing.

use costate_check::{Verdict, check_text};

use crate::{assert_verdicts, model, review};

#[test]
fn every_way_of_writing_a_costate_equation_is_read() {
    let texts = [
        "lambda_L' = -A1 + lambda_L (mu + delta) - lambda_I delta",
        "λ̇₃ = −A₁ + λ₃(μ + δ) − δλ₄",
        "dp3/dt = -A1 + p3.*(mu + delta) ...\n   - p4.*delta;  % latent",
        "(4.3)  psi_3'(t) = -A1 + psi_3(t) (mu + delta)\n  - psi_4(t) delta",
        "Hence we get xi3' = -A1 + xi3 k - xi4 delta, where k = mu + delta.",
        "-lambda3' = A1 - lambda3 (mu + delta) + lambda4 delta",
        "∂H/∂L = A1 - lambda3 (mu + delta) + lambda4 delta",
        "lambda3dot = -A1 + lambda3*(mu + delta) - lambda4*delta",
        "dlambda3 = -A1 + lambda(3)*(mu + delta) - lambda(4)*delta;",
        r"$$\frac{d\lambda_L(t)}{dt} = -A_1 + \lambda_L(\mu+\delta) - \lambda_I\delta$$",
        r"\[ \frac{d}{dt}\lambda_3 = -A_1 + \lambda_3\mu + \left(\lambda_3 - \lambda_4\right)\delta. \]",
        r"\( {\lambda}'_{3} = -{A}_{1}+{\lambda }_{3}\left[\mu +\delta \right]-{\lambda }_{4}\delta \)",
        r"\[\lambda_3^{\prime} = -A_1 + \lambda_3(\mu+\delta) -\] \[- \lambda_4\delta\]",
        r"\begin{multline*} \dot{\lambda_3} = -A_1 + \lambda_3(\mu \\ + \delta) - \lambda_4\delta \end{multline*}",
        r"\[\begin{cases} \dv{\lambda_3}{t} = -A_1 + \lambda_3(\mu+\delta) - \lambda_4\delta, \end{cases}\]",
        "```math\n\\dot\\lambda_3 = -A_1 + \\lambda_3(\\mu+\\delta) - \\lambda_4\\delta\n```",
    ];
    assert_verdicts("tb_svlit", &texts.map(|text| (text, "costate L: correct")));
}

#[test]
fn an_ambiguous_slash_is_read_both_ways() {
    assert_verdicts(
        "tb_svlit",
        &[
            ("u1* = (lambda1 - lambda2) S/2A4", "control u1: correct [WideSlash]"),
            ("u1* = 1/2 (lambda1 - lambda2) S/A4", "control u1: correct [NarrowSlash]"),
        ],
    );
}

#[test]
fn an_abbreviation_may_be_defined_again() {
    let text = "lambda3' = -A1 + lambda3 k - lambda4 delta\nwhere k = mu + delta\n\nT' = u3 I - k T\nwhere k = mu + u2";
    assert_verdicts("tb_svlit", &[(text, "costate L: correct; rate T: correct")]);
}

#[test]
fn what_cannot_be_read_is_placed() {
    let cases = [
        ("lambda3' = -A1 + lambda3 (mu + delta - lambda4 delta", "(", "never closed"),
        (
            "lambda3' = -A1 + lambda3 (mu + delta) - lambda4 dleta",
            "dleta",
            "correct if this is `delta`",
        ),
        (r"\[ R_0 = \beta \foo{S} \]", r"\foo", "not part of the notation"),
        ("X' = beta S I - mu X", "X'", "not a name"),
        ("K = beta S (I + rho1 T", "(", "never closed"),
    ];
    for (text, place, words) in cases {
        let review = review("tb_svlit", text);
        let Verdict::Unreadable(error) = &review.claims[0].verdict else { panic!("{text}") };
        assert_eq!(review.source.slice(error.span().unwrap()), place);
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn displays_without_a_claim_are_counted() {
    let text = "\\[ e^{i\\pi} = -1 \\]\n\\[ T' = u_3 I - (\\mu + u_2) T \\]\n\\[ 0 \\le u_1 \\le 1 \\]\n% \\[ T' = 0 \\]\nand $x = 1$";
    let review = review("tb_svlit", text);
    let lines: Vec<usize> =
        review.passed_over.iter().map(|span| review.source.position(span.start).0).collect();
    assert_eq!((review.claims.len(), lines), (1, vec![1, 3]));
}

#[test]
fn a_file_without_a_claim_is_an_error() {
    for text in ["", "Only prose.", "$$a^2 + b^2 = c^2$$"] {
        assert!(
            check_text(&model("tb_svlit"), "notes", text).unwrap_err().message.contains("no claim")
        );
    }
}
