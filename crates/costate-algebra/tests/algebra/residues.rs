//! Arithmetic modulo a prime, against that of the rationals.

use costate_algebra::{Expr, Failure, Rational, Residue};

use crate::random::{cases, point, rational_expr, symbols, value};

#[test]
fn the_residue_of_a_value_is_the_value_of_the_residues() {
    for mut random in cases(100) {
        let (expr, at) = (rational_expr(&mut random, 3), point(&mut random));
        let found = expr.residue(&|name| {
            Residue::of(&at[symbols().iter().position(|other| other == name).unwrap()]).unwrap()
        });
        assert_eq!(found, Residue::of(&value(&expr, &at)));
    }
    let root = Expr::integer(2).sqrt();
    assert_eq!(root.residue(&|_| Residue::default()), Err(Failure::NotRational));
}

#[test]
fn a_small_fraction_comes_back_from_its_residue() {
    for mut random in cases(100) {
        let size = 1 << random.u32(..30);
        let fraction = Rational::from((random.i32(-size..=size), random.i32(1..=size)));
        assert_eq!(Residue::of(&fraction).unwrap().small_fraction(), Some(fraction));
    }
}
