//! Explicit ASCII, as JSON carries it: `*`, `/`, `^` and function calls.

use std::fmt::{self, Display, Formatter};

use super::{Expr, Fraction, Function, Node};

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.is_zero() {
            return f.write_str("0");
        }
        for (place, term) in self.terms().iter().enumerate() {
            let fraction = term.fraction();
            f.write_str(match (place, fraction.negative) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            })?;
            write_fraction(&fraction, f)?;
        }
        Ok(())
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

fn write_fraction(fraction: &Fraction, f: &mut Formatter<'_>) -> fmt::Result {
    write_factors(&fraction.numerator, f)?;
    match &fraction.denominator[..] {
        [] => Ok(()),
        [only] => f.write_str("/").and_then(|()| write_factor(only, f)),
        several => {
            f.write_str("/(")?;
            write_factors(several, f)?;
            f.write_str(")")
        }
    }
}

fn write_factors(factors: &[Expr], f: &mut Formatter<'_>) -> fmt::Result {
    if factors.is_empty() {
        return f.write_str("1");
    }
    factors.iter().enumerate().try_for_each(|(place, factor)| {
        f.write_str(if place == 0 { "" } else { "*" })?;
        write_factor(factor, f)
    })
}

fn write_factor(factor: &Expr, f: &mut Formatter<'_>) -> fmt::Result {
    match factor.node() {
        Node::Power(base, exponent) if exponent.as_rational().is_some_and(|e| *e == 0.5) => {
            write!(f, "sqrt({base})")
        }
        Node::Power(base, exponent) => {
            write_atom(base, f)?;
            f.write_str("^")?;
            write_atom(exponent, f)
        }
        _ => write_atom(factor, f),
    }
}

fn write_atom(atom: &Expr, f: &mut Formatter<'_>) -> fmt::Result {
    match atom.node() {
        Node::Number(n) if !atom.has_minus_sign() && (n.value().is_integer() || n.is_decimal()) => {
            write!(f, "{n}")
        }
        Node::Symbol(symbol) => write!(f, "{symbol}"),
        Node::Pi => f.write_str("pi"),
        Node::Undefined(_) => f.write_str("(1/0)"),
        // The interface has no `sign`, and this form is the same wherever a derivative exists.
        Node::Call(Function::Sign, arguments) => write!(f, "(({0})/abs({0}))", arguments[0]),
        Node::Call(function, arguments) => match &arguments[..] {
            [first, second] => write!(f, "{}({first}, {second})", function.name()),
            _ => write!(f, "{}({})", function.name(), arguments[0]),
        },
        _ => write!(f, "({atom})"),
    }
}
