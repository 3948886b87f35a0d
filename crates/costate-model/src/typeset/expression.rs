//! An expression's shape on the page.

use costate_algebra::{Expr, Fraction, Function, Node};

use super::glyph;
use super::math::{Atom, Bracket, Math};

impl From<Expr> for Math {
    fn from(expr: Expr) -> Self {
        Self::from(&expr)
    }
}

impl From<&Expr> for Math {
    fn from(expr: &Expr) -> Self {
        if expr.is_zero() {
            return Self::digits("0");
        }
        let mut atoms = Vec::new();
        for term in expr.terms() {
            let fraction = term.fraction();
            if fraction.negative {
                atoms.push(Atom::Glyph(glyph::MINUS));
            } else if !atoms.is_empty() {
                atoms.push(Atom::Glyph(glyph::PLUS));
            }
            atoms.extend(unsigned(fraction).0);
        }
        Self(atoms)
    }
}

/// A term without its sign. Factors that hold fractions themselves follow the bar.
fn unsigned(Fraction { numerator, denominator, .. }: Fraction) -> Math {
    let factors = numerator.iter().map(factor);
    if denominator.is_empty() {
        return product(factors.collect());
    }
    let (tall, flat): (Vec<Math>, Vec<Math>) = factors.partition(Math::is_tall);
    let below = without_outer_brackets(product(denominator.iter().map(factor).collect()));
    let beside_numbers_only = denominator.iter().all(Expr::is_constant);
    if flat.is_empty() && tall.len() == 1 && !beside_numbers_only {
        return Math::fraction(without_outer_brackets(product(tall)), below);
    }
    let quotient = Math::fraction(without_outer_brackets(product(flat)), below);
    product([quotient].into_iter().chain(tall).collect())
}

fn product(factors: Vec<Math>) -> Math {
    if factors.is_empty() {
        return Math::digits("1");
    }
    Math(factors.into_iter().map(|factor| factor.0).collect::<Vec<_>>().join(&Atom::Times))
}

fn without_outer_brackets(math: Math) -> Math {
    match <[Atom; 1]>::try_from(math.0) {
        Ok([Atom::Fence(Bracket::Round, inside)]) => inside,
        Ok([atom]) => atom.into(),
        Err(atoms) => Math(atoms),
    }
}

fn factor(expr: &Expr) -> Math {
    match expr.node() {
        Node::Number(n) if !expr.has_minus_sign() && (n.value().is_integer() || n.is_decimal()) => {
            Math::digits(&n.to_string())
        }
        Node::Symbol(symbol) => symbol.into(),
        Node::Pi => Atom::Glyph(glyph::PI).into(),
        Node::Undefined(_) => Math::prose("undefined"),
        Node::Power(base, exponent) if exponent.as_rational().is_some_and(|e| *e == 0.5) => {
            Atom::Root(base.into()).into()
        }
        Node::Power(base, exponent) => {
            let base = match factor(base).into_atom() {
                raised @ Atom::Above(..) => Atom::Fence(Bracket::Round, raised.into()),
                atom => atom,
            };
            Atom::Above(Box::new(base), exponent.into()).into()
        }
        Node::Call(Function::Abs, arguments) => {
            Atom::Fence(Bracket::Bars, (&arguments[0]).into()).into()
        }
        Node::Call(function, arguments) => {
            let name = if *function == Function::Log { "ln" } else { function.name() };
            Math(vec![
                Atom::Word(name.to_owned()),
                Atom::Fence(Bracket::Round, Math::list(arguments)),
            ])
        }
        Node::Number(_) | Node::Sum(_) | Node::Product(_) => {
            Atom::Fence(Bracket::Round, expr.into()).into()
        }
    }
}
