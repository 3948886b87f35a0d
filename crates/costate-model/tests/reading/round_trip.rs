//! Whatever Costate prints, it reads back as the same expression.

use costate_algebra::{Expr, Function};
use costate_model::typeset::{Math, Spelling, Style, Typesetter};
use costate_model::{Model, Source};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const NAMES: [&str; 14] = [
    "S", "I_H", "E", "L1", "beta", "beta_a", "mu2", "phi", "varphi_H", "Lambda", "force", "l", "a",
    "u_max",
];

fn model() -> Model {
    let parameters: String = NAMES[1..].iter().map(|name| format!("{name} = {{}}\n")).collect();
    crate::model(&format!("[states]\nS = 1\n[equations]\nS = 0\n[parameters]\n{parameters}"))
}

fn expression() -> impl Strategy<Value = Expr> {
    use Function::{Abs, Cos, Exp, Log, Sin, Tan, Tanh};
    let leaf = prop_oneof![
        6 => prop::sample::select(&NAMES[..]).prop_map(Expr::named),
        1 => (-2000..2000, 1..9).prop_map(|ratio| Expr::rational(ratio.into())),
        1 => (1..999, 0..12u32).prop_map(|(digits, places)| Expr::decimal((digits, 10u64.pow(places)).into())),
        1 => prop::sample::select(vec![Expr::named("t"), Expr::pi(), Expr::one().apply(Exp)]),
    ];
    leaf.prop_recursive(4, 24, 3, |part| {
        let function = prop::sample::select(vec![Exp, Log, Sin, Cos, Tan, Tanh, Abs]);
        prop_oneof![
            4 => prop::collection::vec(part.clone(), 2..4).prop_map(Expr::sum),
            4 => prop::collection::vec(part.clone(), 2..4).prop_map(Expr::product),
            2 => (part.clone(), part.clone()).prop_map(|(a, b)| a - b),
            2 => (part.clone(), part.clone()).prop_map(|(a, b)| a / b),
            1 => (part.clone(), -3..4i64).prop_map(|(a, n)| a.powi(n)),
            1 => (part.clone(), prop::sample::select(&NAMES[..])).prop_map(|(a, n)| a.pow(Expr::named(n))),
            1 => part.clone().prop_map(|a| a.sqrt()),
            1 => (part.clone(), function).prop_map(|(a, f)| a.apply(f)),
            1 => (part.clone(), part).prop_map(|(a, b)| a.min(&b.max(&Expr::zero()))),
        ]
    })
    .prop_filter("defined", |expr| !expr.is_undefined())
}

fn read(model: &Model, text: &str) -> Result<Expr, String> {
    model.read_expr(&Source::new("printed", text)).map_err(|errors| format!("{text}: {errors}"))
}

proptest! {
    #![proptest_config(Config { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn ascii(expr in expression()) {
        prop_assert_eq!(read(&model(), &expr.to_string()), Ok(expr));
    }

    #[test]
    fn unicode_and_latex(expr in expression(), is_latex: bool, is_inline: bool) {
        let model = model();
        let spelling = Spelling::of(&model);
        let typesetter = Typesetter::new(if is_latex { Style::Latex } else { Style::Unicode }, &spelling);
        let typesetter = if is_inline { typesetter.inline() } else { typesetter };
        prop_assert_eq!(read(&model, &typesetter.line(&Math::from(&expr))), Ok(expr));
    }
}
