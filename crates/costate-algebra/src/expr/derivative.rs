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
        let rate = match expr.node() {
            Node::Symbol(symbol) => self.rates.get(symbol).cloned().unwrap_or_else(Expr::zero),
            Node::Sum(terms) => Expr::sum(terms.iter().map(|term| self.rate(term))),
            Node::Product(factors) => self.product_rule(factors),
            Node::Power(base, exponent) => self.power_rule(expr, base, exponent),
            Node::Call(function, arguments) => self.call_rule(expr, *function, arguments),
            Node::Number(_) | Node::Pi | Node::Undefined(_) => Expr::zero(),
        };
        self.done.insert(expr.address(), rate.clone());
        rate
    }

    fn product_rule(&mut self, factors: &[Expr]) -> Expr {
        Expr::sum(factors.iter().enumerate().filter_map(|(place, factor)| {
            let rate = self.rate(factor);
            (!rate.is_zero()).then(|| {
                let mut changed = factors.to_vec();
                changed[place] = rate;
                Expr::product(changed)
            })
        }))
    }

    fn power_rule(&mut self, power: &Expr, base: &Expr, exponent: &Expr) -> Expr {
        let (base_rate, exponent_rate) = (self.rate(base), self.rate(exponent));
        let mut terms = Vec::new();
        if !base_rate.is_zero() {
            terms.push(exponent * base_rate * base.pow(exponent - Expr::one()));
        }
        if !exponent_rate.is_zero() {
            terms.push(exponent_rate * power * base.apply(Function::Log));
        }
        Expr::sum(terms)
    }

    fn call_rule(&mut self, call: &Expr, function: Function, arguments: &[Expr]) -> Expr {
        let x = &arguments[0];
        let rate = self.rate(x);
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
                let y = &arguments[1];
                let sign = (x - y).apply(Function::Sign);
                let first = if function == Function::Max { sign } else { -sign };
                let weight = |side: Expr| (Expr::one() + side) / Expr::integer(2);
                return rate * weight(first.clone()) + self.rate(y) * weight(-first);
            }
        };
        if rate.is_zero() { rate } else { rate * slope }
    }
}
