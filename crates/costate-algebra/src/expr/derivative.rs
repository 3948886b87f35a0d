//! Differentiation that keeps the order of factors.

use rustc_hash::FxHashMap;

use super::{Expr, Function, Node, fingerprint};
use crate::Symbol;

impl Expr {
    /// The partial derivative, with every other symbol held constant.
    ///
    /// To differentiate through named expressions, use [`Definitions`](crate::Definitions).
    pub fn derivative(&self, variable: &Symbol) -> Self {
        self.derivative_along(&FxHashMap::from_iter([(variable.clone(), Self::one())]))
    }

    /// The chain rule: Σ ∂self/∂x · `rates[x]`. A symbol without a rate is constant.
    pub fn derivative_along(&self, rates: &FxHashMap<Symbol, Self>) -> Self {
        let moving = rates.keys().fold(0, |bits, symbol| bits | fingerprint::symbol_bit(symbol));
        Chain { rates, moving, done: FxHashMap::default() }.rate(self)
    }
}

struct Chain<'a> {
    rates: &'a FxHashMap<Symbol, Expr>,
    moving: u128,
    done: FxHashMap<usize, Expr>,
}

impl Chain<'_> {
    fn rate(&mut self, expr: &Expr) -> Expr {
        if expr.is_undefined() {
            return expr.clone();
        }
        if expr.0.symbol_bits & self.moving == 0 {
            return Expr::zero();
        }
        if let Some(known) = self.done.get(&expr.address()) {
            return known.clone();
        }
        let rate = match expr.as_symbol() {
            Some(symbol) => self.rates.get(symbol).cloned().unwrap_or_else(Expr::zero),
            None => {
                let rates = expr.node().children().map(|part| self.rate(part)).enumerate();
                chain_rule(expr, rates.filter(|(_, rate)| !rate.is_zero()).collect())
            }
        };
        if expr.is_shared() {
            self.done.insert(expr.address(), rate.clone());
        }
        rate
    }
}

/// The rate of `expr` from those of its children that move, each with its place, in order.
pub(crate) fn chain_rule(expr: &Expr, mut rates: Vec<(usize, Expr)>) -> Expr {
    let of = |child: usize| {
        let found = rates.iter().find(|(place, _)| *place == child);
        found.map_or_else(Expr::zero, |(_, rate)| rate.clone())
    };
    match expr.node() {
        _ if rates.is_empty() => Expr::zero(),
        Node::Product(factors) => Expr::sum(rates.iter().map(|(place, rate)| {
            let (before, after) = (&factors[..*place], &factors[place + 1..]);
            Expr::product(before.iter().chain([rate]).chain(after).cloned())
        })),
        Node::Power(base, exponent) => power_rule(expr, (base, of(0)), (exponent, of(1))),
        Node::Call(function, arguments) => call_rule(expr, *function, arguments, [of(0), of(1)]),
        _ if rates.len() == 1 => rates.swap_remove(0).1,
        _ => Expr::sum(rates.into_iter().map(|(_, rate)| rate)),
    }
}

fn power_rule(
    power: &Expr,
    (base, base_rate): (&Expr, Expr),
    (exponent, exponent_rate): (&Expr, Expr),
) -> Expr {
    let mut terms = Vec::new();
    if !base_rate.is_zero() {
        terms.push(exponent * base_rate * base.pow(exponent - Expr::one()));
    }
    if !exponent_rate.is_zero() {
        terms.push(exponent_rate * power * base.apply(Function::Log));
    }
    Expr::sum(terms)
}

fn call_rule(
    call: &Expr,
    function: Function,
    arguments: &[Expr],
    [rate, other]: [Expr; 2],
) -> Expr {
    let x = &arguments[0];
    let slope = match function {
        Function::Exp => call.clone(),
        Function::Log => x.recip(),
        Function::Sin => x.apply(Function::Cos),
        Function::Cos => -x.apply(Function::Sin),
        Function::Tan => Expr::one() + call.powi(2),
        Function::Tanh => Expr::one() - call.powi(2),
        Function::Abs => x.apply(Function::Sign),
        Function::Sign => Expr::zero(),
        Function::Min | Function::Max => {
            // Each argument's rate is weighted by (1 ± sign)/2, which is 1 where it is chosen.
            let sign = (x - &arguments[1]).apply(Function::Sign);
            let first = if function == Function::Max { sign } else { -sign };
            let weight = |side: Expr| (Expr::one() + side) / Expr::integer(2);
            return rate * weight(first.clone()) + other * weight(-first);
        }
    };
    rate * slope
}
