//! Certain values of expressions: enclosed in a ball, or exact.

use rug::Rational;
use rustc_hash::FxHashMap;

use crate::{
    Algebraic, Ball, Exact, Expr, Failure, Field, Function, Node, Sign, Symbol, Undefined,
};

impl Expr {
    /// A ball that holds the value, worked out with `bits` of precision from the symbols' balls.
    /// It is not finite where the expression may be undefined.
    pub fn enclose(&self, bits: u32, value: impl Fn(&Symbol) -> Ball) -> Ball {
        enclose(self, bits, &value, &mut FxHashMap::default())
    }

    /// The exact value, given values for the symbols that lie in one number field.
    ///
    /// # Errors
    /// [`Failure::NotRational`] for a symbol without a value, or a function that leaves the field.
    pub fn exact_value(&self, value: impl Fn(&Symbol) -> Option<Algebraic>) -> Exact<Algebraic> {
        exact(self, &value, &mut FxHashMap::default())
    }
}

fn enclose(
    expr: &Expr,
    bits: u32,
    value: &dyn Fn(&Symbol) -> Ball,
    done: &mut FxHashMap<Expr, Ball>,
) -> Ball {
    if let Some(known) = done.get(expr) {
        return known.clone();
    }
    let parts: Vec<Ball> =
        expr.node().children().map(|part| enclose(part, bits, value, done)).collect();
    let result = match expr.node() {
        Node::Number(number) => Ball::new(number.value(), bits),
        Node::Symbol(symbol) => value(symbol),
        Node::Pi => Ball::pi(bits),
        Node::Undefined(_) => Ball::undefined(),
        Node::Sum(_) => parts.iter().fold(Ball::new(Rational::ZERO, bits), |a, b| &a + b),
        Node::Product(_) => parts.iter().fold(Ball::new(Rational::ONE, bits), |a, b| &a * b),
        Node::Power(..) => parts[0].pow(&parts[1]),
        Node::Call(function, _) => parts[0].apply(*function, &parts[parts.len() - 1]),
    };
    done.insert(expr.clone(), result.clone());
    result
}

pub(crate) fn exact(
    expr: &Expr,
    value: &dyn Fn(&Symbol) -> Option<Algebraic>,
    done: &mut FxHashMap<Expr, Algebraic>,
) -> Exact<Algebraic> {
    if let Some(known) = done.get(expr) {
        return Ok(known.clone());
    }
    let parts: Vec<Algebraic> =
        expr.node().children().map(|part| exact(part, value, done)).collect::<Exact<_>>()?;
    let fold = |combine: fn(&Algebraic, &Algebraic) -> Exact<Algebraic>| {
        parts[1..].iter().try_fold(parts[0].clone(), |total, part| combine(&total, part))
    };
    let result = match expr.node() {
        Node::Number(number) => number.value().clone().into(),
        Node::Symbol(symbol) => value(symbol).ok_or(Failure::NotRational)?,
        Node::Pi => return Err(Failure::NotRational),
        Node::Undefined(reason) => return Err(failure(*reason)),
        Node::Sum(_) => fold(Field::plus)?,
        Node::Product(_) => fold(Field::times)?,
        Node::Power(_, exponent) => match exponent.as_integer() {
            Some(whole) => parts[0].pow(whole)?,
            None => folded(&literal(&parts[0])?.pow(literal(&parts[1])?))?,
        },
        Node::Call(function, _) => call(*function, &parts)?,
    };
    done.insert(expr.clone(), result.clone());
    Ok(result)
}

fn call(function: Function, arguments: &[Algebraic]) -> Exact<Algebraic> {
    let first = &arguments[0];
    Ok(match function {
        Function::Abs if first.sign() == Sign::Negative => first.negated(),
        Function::Sign => first.constant(first.sign() as i64 - Sign::Zero as i64),
        Function::Min if first.compare(&arguments[1]).is_gt() => arguments[1].clone(),
        Function::Max if first.compare(&arguments[1]).is_lt() => arguments[1].clone(),
        Function::Abs | Function::Min | Function::Max => first.clone(),
        _ => folded(&literal(first)?.apply(function))?,
    })
}

fn literal(value: &Algebraic) -> Exact<Expr> {
    value.as_rational().map(Expr::rational).ok_or(Failure::NotRational)
}

/// The number that building an expression such as exp(0) or √4 has folded it to.
fn folded(expr: &Expr) -> Exact<Algebraic> {
    match expr.node() {
        Node::Number(number) => Ok(number.value().clone().into()),
        Node::Undefined(reason) => Err(failure(*reason)),
        _ => Err(Failure::NotRational),
    }
}

pub(crate) fn failure(reason: Undefined) -> Failure {
    match reason {
        Undefined::TooLarge => Failure::GaveUp,
        Undefined::DivisionByZero => Failure::Undefined,
    }
}
