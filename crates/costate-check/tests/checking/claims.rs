//! Each kind of claim, right and wrong.

use costate_check::{Basis, Verdict};

use crate::{assert_verdicts, review};

#[test]
fn controls() {
    let root = "(lambda_S - lambda_R) S/B1";
    let cases = [
        ("u1* = ROOT", "control u1: correct"),
        ("u1 = max(0, min(ROOT, 0.9))", "control u1: correct"),
        ("u1* = min{b_1, max{a_1, ROOT}}", "control u1: correct"),
        ("u1* = min(1, max(0, ROOT))", "control u1: wrong"),
        ("u1* = max(0.9, min(0, ROOT))", "control u1: wrong"),
        ("u1* = max(0, ROOT)", "control u1: wrong"),
        ("u1* = { 0 if ROOT < 0; 0.9 if ROOT > 0.9; ROOT otherwise }", "control u1: correct"),
        ("u1* = { 0 if ROOT > 0.9; 0.9 if ROOT < 0; ROOT otherwise }", "control u1: wrong"),
        ("u1* = { 0 if dH/du1 > 0; ROOT if dH/du1 = 0; 0.9 if dH/du1 < 0 }", "control u1: correct"),
        ("w = ROOT\nu1 = min(0.9, max(0, w))", "control u1: correct"),
        ("∂H/∂u1 = B1 u1 - lambda_S S + lambda_R S = 0", "stationarity u1: correct"),
        ("B1 u1 = (lambda_S - lambda_R) S", "stationarity u1: correct"),
        ("B1 u1 = (lambda_S + lambda_R) S", "stationarity u1: wrong"),
        ("u1 = 0.5", "no claim"),
    ];
    let cases = cases.map(|(text, verdict)| (text.replace("ROOT", root), verdict));
    assert_verdicts(
        "seir_vaccination",
        &cases.each_ref().map(|(text, verdict)| (text.as_str(), *verdict)),
    );
}

#[test]
fn bang_bang_and_implicit_controls() {
    assert_verdicts(
        "minimum_time",
        &[
            ("u* = -sign(lambda_v)", "control u: correct"),
            ("u* = sign(lambda_v)", "control u: wrong"),
            (
                "phi = lambda_v\nu* = { 1 if phi < 0; -1 if phi > 0; singular if phi = 0 }",
                "control u: correct",
            ),
            ("u* = { 1 if lambda_v > 0; -1 if lambda_v < 0 }", "control u: wrong"),
            ("H(t_f) = 0", "transversality H: correct"),
            ("lambda_1(T) = 0", "transversality x: wrong"),
        ],
    );
    assert_verdicts(
        "coupled_controls",
        &[("u2* = (lambda_I - lambda_S) beta S I/(2 w)", "control u2: wrong")],
    );
}

#[test]
fn transversality() {
    assert_verdicts(
        "saturated",
        &[
            ("lambda_2(T) = 2 w I(T)", "transversality I: correct"),
            (
                "lambda_i(20) = 0",
                "transversality S: correct; transversality I: wrong; transversality R: correct",
            ),
        ],
    );
}

#[test]
fn rates() {
    assert_verdicts(
        "seir_vaccination",
        &[
            ("dR/dt = gamma I - mu R", "rate R: correct [WithoutControl]"),
            (
                "S' = Lambda - beta S I/N - (mu + u1) S\nR' = gamma I - mu R",
                "rate S: correct; rate R: wrong",
            ),
            ("S' + E' + I' + R' = Lambda - mu N - d I", "rate S,E,I,R: correct"),
            ("(E + I)' = beta S I/N - mu E - (mu + gamma + d + u2) I", "rate E,I: correct"),
            ("dN/dt = Lambda - mu N", "rate N: wrong"),
            ("dS/dt = 0", "no claim"),
            ("N = S + E + I", "definition N: wrong"),
        ],
    );
    assert_verdicts("fixed_endpoint", &[("x' = -2x - lambda/2", "rate x: correct [Stationary]")]);
    assert_verdicts("tb_svlit", &[("dN/dt = Lambda - mu N - alpha I", "rate N: correct")]);
    assert_verdicts(
        "dengue",
        &[("dN_h/dt = 0\nN_v' = A - mu_v N_v", "rate N_v: correct [WithoutControl]")],
    );
}

#[test]
fn jacobians() {
    assert_verdicts(
        "seir_vaccination",
        &[
            ("J_32 = sigma", "jacobian I,E: correct"),
            ("J(2, 3) = beta", "jacobian E,I: correct [DiseaseFree, WithoutControl]"),
            ("∂f1/∂I = -beta S/N", "jacobian S,I: wrong"),
            ("At the DFE,\n∂f1/∂I = -beta S/N", "jacobian S,I: correct [DiseaseFree]"),
            ("∂f1/∂S = -beta I/N - mu - u1", "jacobian S,S: wrong"),
        ],
    );
    assert_verdicts(
        "culling",
        &[(
            "J = [beta S - alpha - mu - u, beta I; -r S/K - beta S, r - r (2 S + I)/K - beta I - u]",
            "jacobian I,I: correct; jacobian I,S: correct; jacobian S,I: correct; jacobian S,S: correct",
        )],
    );
}

#[test]
fn equilibria() {
    let (free, endemic) = ("equilibrium disease-free", "equilibrium endemic");
    assert_verdicts(
        "saturated",
        &[
            ("E0 = (A/(d + u), 0, u A/(d (d + u)))", &format!("{free}: correct")),
            ("E0 = (A/(d + u), 0, 0)", &format!("{free}: wrong")),
            ("(I, R, S) = (0, 0, A/d)", &format!("{free}: correct [WithoutControl]")),
            ("E0 = (100, 0, 0)", &format!("{free}: correct [WithoutControl, AtValues]")),
            (
                "E* = (33.7, 9.2, 27.6)",
                &format!("{endemic}: wrong; {endemic}: wrong; {endemic}: wrong"),
            ),
            ("E* = (54, 11.5, 34.5)", &format!("{endemic}: correct [WithoutControl, AtValues]")),
            ("S* = (d + gamma)(1 + alpha I*)/beta", &format!("{endemic}: correct")),
            ("S* = (d + gamma)(1 - alpha I*)/beta", &format!("{endemic}: wrong")),
            (
                "E1 = ((d + gamma)(1 + alpha I1)/beta, I1, gamma I1/d)\nI1 = d (R0 - 1)/(beta + alpha d)",
                &format!("{endemic}: correct [WithoutControl]"),
            ),
            ("E0 = (A/d, 0)", &format!("{free}: unreadable")),
        ],
    );
}

#[test]
fn reproduction_numbers() {
    let ours = "beta sigma/((mu + sigma)(mu + gamma + d))";
    assert_verdicts(
        "seir_vaccination",
        &[
            (&format!("R0 = {ours} = 3.38"), "r0: correct [WithoutControl, AtValues]"),
            (&format!("R0 = {ours} = 3.48"), "r0: wrong"),
            (
                &format!("R0 = sqrt({ours}) = 1.839"),
                "r0: correct [WithoutControl, SquareRoot, AtValues]",
            ),
            ("R0 = beta/(mu + gamma + d)", "r0: wrong"),
            ("R0 = 1", "no claim"),
        ],
    );
    assert_verdicts(
        "tb_sitr",
        &[
            (
                "k1 = mu + mu_t + alpha + r0 + delta\nR0 = beta b/(mu k1) + (1 - q) gamma (alpha + r0)/(k1 (gamma + mu))",
                "r0: correct [SameThreshold]",
            ),
            (
                "k1 = mu + mu_t + alpha + r0 + delta\nR0 = beta b/(mu k1) + q gamma (alpha + r0)/(k1 (gamma + mu))",
                "r0: wrong",
            ),
        ],
    );
    assert_verdicts("sir_closed", &[("R0 = beta/gamma", "r0: correct")]);
    assert_verdicts("hopf", &[("R0 = a/b", "r0: undecided")]);
}

#[test]
fn another_valid_split_is_recognised() {
    let text = "F = [0, beta; sigma, 0]\nV = [mu + sigma, 0; 0, mu + gamma + d]\n\
        FV^-1 = [0, beta/(mu + gamma + d); sigma/(mu + sigma), 0]";
    let split = review("seir_vaccination", text);
    assert!(split.is_confirmed() && split.claims.len() == 12, "{:?}", crate::verdicts(&split));
    assert!(
        !review("seir_vaccination", &text.replacen("sigma, 0]", "-sigma, 0]", 1)).is_confirmed()
    );
}

#[test]
fn spectra() {
    let free = "correct [DiseaseFree, WithoutControl]";
    assert_verdicts(
        "saturated",
        &[
            ("P(x) = (x + d)^2 (x + d + gamma - beta A/d)", &format!("characteristic: {free}")),
            ("P(λ) = (λ + d)^2 (λ + d - gamma - beta A/d)", "characteristic: wrong"),
            ("λ1 = beta A/d - d - gamma", &format!("eigenvalue: {free}")),
            ("λ1 = beta A/d - gamma", "eigenvalue: wrong"),
            ("λ1 = 4.6", "eigenvalue: correct [DiseaseFree]"),
            ("λ1 = 4.8", "eigenvalue: wrong"),
        ],
    );
    assert_verdicts(
        "hepatitis_b",
        &[
            (
                "λ_{1,2} = -0.00848 ± 0.00612i",
                "eigenvalue: correct [AtEquilibrium, WithoutControl, AtValues]",
            ),
            ("λ_{1,2} = -0.00848 ± 0.00712i", "eigenvalue: wrong"),
        ],
    );
}

#[test]
fn values() {
    assert_verdicts(
        "tb_svlit",
        &[
            ("mu = 0.0143", "value mu: correct [AtValues]"),
            ("mu = 0.0153", "value mu: wrong"),
            ("V(0) = 3000", "value V: correct"),
            (
                "lambda_3' = -20 + lambda_3 (mu + delta) - lambda_4 delta",
                "costate L: correct [AtValues]",
            ),
        ],
    );
}

#[test]
fn feedback() {
    assert_verdicts(
        "meningitis",
        &[
            (
                "y = C\nL_f h = beta S (tau C + tau1 I_a + tau2 I_s) - (mu + omega) C",
                "lie-derivative: wrong",
            ),
            ("y = R\nL_g h = phi I_a", "lie-derivative: correct"),
            ("u2 = (xi I_a - (mu + delta) I_s - v)/(gamma I_s)", "feedback u2: correct"),
            ("u2 = (xi I_a - (mu + delta) I_s + v)/(gamma I_s)", "feedback u2: wrong"),
            (
                "y = I_a\nThe zero dynamics are\nI_s' = -(mu + delta + xi) I_s",
                "zero-dynamics I_s: wrong",
            ),
        ],
    );
}

#[test]
fn only_what_is_not_rational_is_called_numerical() {
    let basis = |text: &str| match review("seir_vaccination", text).claims[0].verdict {
        Verdict::Correct(basis, _) => basis,
        ref other => panic!("{other:?}"),
    };
    assert_eq!(
        basis("R' = ((gamma + u2)^2 I^2 - u1^2 S^2)/((gamma + u2) I - u1 S) - mu R"),
        Basis::Exact
    );
    assert_eq!(basis("R' = (gamma + u2) I + log(exp(u1 S)) - mu R"), Basis::Numerical);
    assert_eq!(basis("R0 = 3.382"), Basis::Digits);
}

#[test]
fn the_derivation_may_number_the_states_in_its_own_order() {
    let infected = "beta S I - (alpha + mu + u) I";
    let susceptible = "r S (1 - (S + I)/K) - beta S I - u S";
    let rest = "L1' = -1 - L1 (beta S - alpha - mu - u) + L2 (r S/K + beta S)\nE1 = (0, K)";
    let verdicts = "costate I: correct; equilibrium other: correct [WithoutControl]";
    assert_verdicts(
        "culling",
        &[
            (
                &format!("H = I + P u^2 + L1 ({infected}) + L2 ({susceptible})\n{rest}"),
                &format!("hamiltonian: correct; {verdicts}"),
            ),
            (
                &format!("I' = {infected}\nS' = {susceptible}\n{rest}"),
                &format!("rate I: correct; rate S: correct; {verdicts}"),
            ),
        ],
    );
}

#[test]
fn f_and_v_may_count_more_states_as_infected() {
    let text = "F = [beta A/d, 0; 0, 0]\nV = [d + gamma, 0; -gamma, d]\nFV^-1 = [beta A/(d (d + gamma)), 0; 0, 0]";
    let wide = review("saturated", text);
    assert!(wide.is_confirmed() && wide.claims.len() == 12, "{:?}", crate::verdicts(&wide));
    assert!(!review("saturated", &text.replace("-gamma, d]", "gamma, d]")).is_confirmed());
}

#[test]
fn a_threshold_must_hold_for_every_strain() {
    let text = "R1 = beta1 k1/((mu + k1)(mu + d1 + r2) - k1 p r2)\nR2 = beta3 k2/((mu + k2)(mu + d2))\nR0 = max(R1, R2)";
    assert!(review("two_strain_tb", text).is_confirmed());
    assert!(!review("two_strain_tb", &text.replace(" - k1 p r2", "")).is_confirmed());
}

#[test]
fn determinants_and_traces() {
    let free = "correct [DiseaseFree, WithoutControl]";
    let entries = |second: &str| {
        format!(
            "jacobian S,S: {free}; jacobian S,I: {second}; jacobian I,S: {free}; jacobian I,I: {free}"
        )
    };
    let shifted = r"\[ \begin{vmatrix} \lambda + d & \beta A/d \\ 0 & \lambda + d + \gamma - \beta A/d \end{vmatrix} = 0 \]";
    assert_verdicts(
        "saturated",
        &[
            (shifted, &entries(free)),
            (&shifted.replacen(r"& \beta", r"& -\beta", 1), &entries("wrong")),
            ("tr(J) = beta A/d - 3 d - gamma", &format!("coefficient trace: {free}")),
            ("det(J) = d (d + gamma) - beta A", &format!("coefficient det: {free}")),
            ("det(J) = d (d + gamma) + beta A", "coefficient det: wrong"),
        ],
    );
}

#[test]
fn marks_in_formulas() {
    assert_verdicts("sir_closed", &[("R0 = beta S(0)/(gamma N)", "r0: correct")]);
    assert_verdicts(
        "saturated",
        &[
            (
                r"\[ (\beta + \alpha d) I^{*2} = d (R_0 - 1) I^* \]",
                "equation: correct [AtEquilibrium, WithoutControl]",
            ),
            ("**Costate:** `lambda3_dot = d*lambda3`", "costate R: correct"),
            ("- **lambda3' = d lambda3**", "costate R: correct"),
        ],
    );
}

#[test]
fn the_equilibria_of_the_zero_dynamics_are_not_the_models() {
    let text = r"\section{Stability of the zero dynamics} \[ R_0 = \beta/\mu \] \section{The model} \[ R_0 = \beta/\mu \]";
    assert_verdicts("meningitis", &[(text, "r0: wrong")]);
}
