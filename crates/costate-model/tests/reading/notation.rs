use costate_model::notation::read_free;
use costate_model::{Model, Source};

fn declaring(parameters: &str) -> Model {
    let parameters: String = parameters.split(' ').map(|name| format!("{name} = {{}}\n")).collect();
    crate::model(&format!(
        "[states]\nS = 1\nI = 1\n[equations]\nS = 0\nI = 0\n[parameters]\n{parameters}"
    ))
}

fn read(model: &Model, text: &str) -> String {
    match model.read_expr(&Source::new("formula", text)) {
        Ok(expr) => expr.to_string(),
        Err(errors) => format!("refused: {errors}"),
    }
}

const NAMES: &str = "a b c r beta beta1 mu_H epsilon phi force u_max";

#[test]
fn every_way_of_writing_gives_one_expression() {
    let cases: &[(&str, &[&str])] = &[
        (
            "a*b/c",
            &[
                "a.*b./c",
                "a·b/c",
                "a × b ÷ c",
                "ab/c",
                r"\frac{ab}{c}",
                r"\dfrac {a\,b} c",
                r"a\cdot b/c",
            ],
        ),
        ("S^2", &["S**2", "S.^2", "S²", "S^{2}", "S(t)^2", r"S\left(t\right)^2", "𝑆²"]),
        ("1/S^12", &["S^-12", "S⁻¹²", "S^{-12}"]),
        (
            "a - (b + c)*S",
            &[
                "a − [b + c]S",
                "a – {b + c} S",
                r"a - \left(b + c\right) S",
                r"a - \bigl\{b + c\bigr\}S",
            ],
        ),
        (
            "beta1*S",
            &["beta_1 S", "β₁S", "β1S", r"\beta_{1}S", r"\beta_1S", r"{{\beta }_{1}}S", "beta1S"],
        ),
        (
            "mu_H^2",
            &["muH^2", "μ_H²", "µH^2", r"\mu^2_H", r"\mu^{2}_{\mathrm{H}}", r"\mu_\text{H}^2"],
        ),
        ("epsilon*phi", &["εφ", "ϵϕ", r"\varepsilon\varphi", "varepsilon varphi"]),
        ("force*u_max", &[r"\mathrm{force}\,u_{\max}", r"\text{force} u_{max}", "force umax"]),
        ("beta*S*I^2", &["βSI²", r"\beta SI^2", "βS(t)I(t)^2"]),
        ("exp(-r*t)", &["e^{-rt}", "e^(-r t)", r"\exp\left(-rt\right)", r"\mathrm{e}^{-rt}"]),
        ("cos(2*pi*t)", &["cos(2πt)", r"\cos(2\pi t)"]),
        ("sqrt(S)", &["√S", r"\sqrt{S}", "S^(1/2)", r"\sqrt[2]{S}"]),
        ("abs(a - abs(b))*c", &["|a - |b|| c", r"\left|a - \lvert b\rvert\right|c"]),
        ("min(1, max(0, S))", &["min(1,max(0,S))", r"\min\left\{1, \max\{0; S\}\right\}"]),
        ("log(S)*sin(t)^2", &[r"\ln S \sin^2 t"]),
        ("S/2", &[r"\frac12 S", "½S", r"\tfrac{1}{2}S"]),
        ("0.29*S", &["0,29 S", "0{,}29S", ".29*S", "29e-2*S", "29% S"]),
        ("1000000", &["1,000,000", "1.000.000", r"1\,000\,000", "1e6", "10⁶", "1_000_000"]),
        ("1234.5", &["1,234.5", "1.234,5"]),
        ("-a^2", &["-a^2", "-(a^2)"]),
        ("a^(b^c)", &["a^b^c"]),
    ];
    let model = declaring(NAMES);
    for (meaning, texts) in cases {
        for text in *texts {
            assert_eq!(read(&model, text), *meaning, "{text}");
        }
    }
}

#[test]
fn what_has_two_readings_is_refused_with_both() {
    let model = declaring("a b c ab bc E E1");
    let cases = [
        ("a/b c", "`(a/b)*c` and `a/(b c)`"),
        ("1/2 S^2", "`(1/2)*S^2` and `1/(2 S^2)`"),
        ("1,000", "1000 and 1.000"),
        ("abc", "`a*bc` and"),
        ("S^ca", "`S^c*a` and `S^(ca)`"),
        ("min(0,95, S)", "`0.95` and `0, 95`"),
        ("2E1", "`2*10^(1)` and `2*E1`"),
        ("S(0)", "at time 0"),
        ("S(t - a)", "delays"),
    ];
    for (text, readings) in cases {
        let answer = read(&model, text);
        assert!(answer.starts_with("refused") && answer.contains(readings), "{text}: {answer}");
    }
}

#[test]
fn a_declared_name_wins() {
    let model = declaring("pi e lambda max");
    let expr = model.read_expr(&Source::new("formula", r"\pi e^I lambda max")).unwrap();
    assert_eq!(expr.symbols().len(), 5);
    assert_eq!(read(&declaring("S_H SH H"), "SH - S_H - S H"), "SH - S_H - S*H");
    assert_eq!(read(&declaring("phi varphi"), r"ϕ/φ + \phi"), "phi/varphi + phi");
}

#[test]
fn an_undeclared_greek_name_is_not_a_product() {
    assert!(read(&declaring("a u"), "tau").contains("`tau` is not a name"));
    assert_eq!(read(&declaring("b eta beta"), "bη"), "b*eta");
}

#[test]
fn a_polynomial_needs_no_declarations() {
    let cases = [
        ("s^3 + 2s^2 + k s + 1", "s^3 + 2*s^2 + k*s + 1"),
        ("s³ + a1s² + Kps + e", "s^3 + a1*s^2 + Kp*s + e"),
        ("s^2 + (a + b)s + ab", "s^2 + (a + b)*s + a*b"),
        ("s^2 + εs + k_s + mass", "s^2 + epsilon*s + k_s + mass"),
    ];
    for (text, meaning) in cases {
        assert_eq!(
            read_free(&Source::new("polynomial", text), "s").unwrap().0.to_string(),
            meaning
        );
    }
}
