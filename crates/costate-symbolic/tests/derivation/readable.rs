use costate_algebra::{Expr, Symbol};
use costate_model::{Source, notation};
use costate_symbolic::readable::{Names, distribute, gather, tidy_signs, weighted_sum};
use fastrand::Rng;

use crate::{assert_near, seeded};

fn read(text: &str) -> Expr {
    notation::read_free(&Source::new("test", text), "s").unwrap().0
}

fn random(rng: &mut Rng, depth: u32) -> Expr {
    let name = |rng: &mut Rng| Expr::named(["a", "b", "c", "d"][rng.usize(..4)]);
    match if depth == 0 { 0 } else { rng.u32(..7) } {
        0 => name(rng),
        1 => Expr::integer(rng.i64(1..4)) - name(rng),
        2 => random(rng, depth - 1) + random(rng, depth - 1),
        3 => random(rng, depth - 1) - random(rng, depth - 1),
        4 => random(rng, depth - 1) / (name(rng) + name(rng)).powi(rng.i64(1..3)),
        _ => random(rng, depth - 1) * random(rng, depth - 1),
    }
}

#[test]
fn rewriting_keeps_the_value() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let expr = random(&mut rng, 4);
        for rewritten in
            [gather(&expr), tidy_signs(&expr)].into_iter().chain(distribute(&expr, &|_| true, 500))
        {
            assert_near(rewritten.evaluate(seeded), expr.evaluate(seeded), &rewritten);
        }
    }
}

#[test]
fn gathering_into_differences_keeps_the_value() {
    let mut rng = Rng::with_seed(2);
    let weights = ["p", "q", "r"].map(Expr::named);
    for _ in 0..500 {
        let parts: Vec<(usize, Expr)> = (0..6)
            .map(|_| (rng.usize(..3), Expr::integer(rng.i64(-2..3)) * random(&mut rng, 2)))
            .collect();
        let plain: f64 =
            parts.iter().map(|(owner, rate)| (rate * &weights[*owner]).evaluate(seeded)).sum();
        let gathered =
            weighted_sum(&parts, &weights, &|factor| !factor.contains(&Symbol::new("a")));
        assert_near(gathered.evaluate(seeded), plain, &gathered);
    }
}

#[test]
fn common_factors_come_out_and_signs_go_in() {
    assert_eq!(gather(&read("b*x*y/n + b*x*z/n - m*x")).to_string(), "(b*(y + z)/n - m)*x");
    assert_eq!(tidy_signs(&read("-(a - b)*(1 - u)")).to_string(), "(b - a)*(1 - u)");
    assert_eq!(tidy_signs(&read("(-a - b)*c")).to_string(), "-(a + b)*c");
}

#[test]
fn new_names_print_unlike_those_in_use() {
    let mut names = Names::default();
    ["k_1", "k3"].into_iter().for_each(|name| names.reserve(&Symbol::new(name)));
    assert_eq!(names.unused_stem(&["k", "c"]), "c");
    assert_eq!([(); 2].map(|()| names.numbered("k").to_string()), ["k2", "k4"]);
}
