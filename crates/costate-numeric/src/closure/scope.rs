//! From exact expressions to nodes of a graph.

use costate_algebra::{Definitions, Expr, Function, Node, Symbol};
use costate_model::Model;
use rustc_hash::FxHashMap;

use super::graph::{Graph, Id};

/// What each name stands for while expressions are lowered into a graph.
#[derive(Default)]
pub(crate) struct Scope<'a> {
    bound: FxHashMap<Symbol, Id>,
    defined: FxHashMap<&'a Symbol, &'a Expr>,
    lowered: FxHashMap<(Expr, Quotients), Id>,
}

/// How a quotient is computed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Quotients {
    /// With a reciprocal, which is shared or hoisted.
    Fast,
    /// By dividing, so that 1 − t/T is never a rounding error below zero under a root.
    Exact,
}

impl<'a> Scope<'a> {
    /// A scope with these definitions, in which `parameters` are the graph's.
    pub fn new<'p>(
        graph: &mut Graph,
        parameters: impl IntoIterator<Item = &'p Symbol>,
        definitions: &'a Definitions,
    ) -> Self {
        let parameter =
            |(index, symbol): (usize, &Symbol)| (symbol.clone(), graph.parameter(index));
        Self {
            bound: parameters.into_iter().enumerate().map(parameter).collect(),
            defined: definitions.iter().collect(),
            lowered: FxHashMap::default(),
        }
    }

    /// A scope with a model's parameters and definitions.
    pub fn of_model(graph: &mut Graph, model: &'a Model) -> Self {
        Self::new(graph, model.parameters.iter().map(|p| &p.symbol), &model.definitions)
    }

    /// Makes each symbol stand for a node, whatever it stood for.
    pub fn bind<'s>(&mut self, symbols: impl IntoIterator<Item = &'s Symbol>, nodes: &[Id]) {
        self.bound.extend(symbols.into_iter().cloned().zip(nodes.iter().copied()));
        self.lowered.clear();
    }

    /// Makes a symbol that is not bound stand for an expression.
    pub fn define(&mut self, symbol: &'a Symbol, body: &'a Expr) {
        self.defined.insert(symbol, body);
    }

    /// The node that computes `expr`. A name that stands for nothing is NaN.
    pub fn lower(&mut self, graph: &mut Graph, expr: &Expr) -> Id {
        self.part(graph, expr, Quotients::Fast)
    }

    pub fn lower_all<'e>(
        &mut self,
        graph: &mut Graph,
        exprs: impl IntoIterator<Item = &'e Expr>,
    ) -> Vec<Id> {
        exprs.into_iter().map(|expr| self.lower(graph, expr)).collect()
    }

    fn part(&mut self, graph: &mut Graph, expr: &Expr, mode: Quotients) -> Id {
        if let Some(&id) = expr.as_symbol().and_then(|symbol| self.bound.get(symbol)) {
            return id;
        }
        let key = (expr.clone(), mode);
        if let Some(&id) = self.lowered.get(&key) {
            return id;
        }
        let id = match expr.node() {
            Node::Number(number) => graph.constant(number.to_f64()),
            Node::Pi => graph.constant(std::f64::consts::PI),
            Node::Undefined(_) => graph.constant(f64::NAN),
            Node::Symbol(symbol) => self.definition(graph, symbol, mode),
            Node::Sum(terms) => {
                let terms = terms.iter().map(|term| self.part(graph, term, mode)).collect();
                graph.sum(terms)
            }
            Node::Product(factors) => self.quotient(graph, factors, mode),
            Node::Power(base, exponent) => {
                let exponent = self.part(graph, exponent, Quotients::Exact);
                self.power(graph, base, exponent, mode)
            }
            Node::Call(function, arguments) => {
                let stepwise = matches!(function, Function::Log | Function::Sign);
                let mode = if stepwise { Quotients::Exact } else { mode };
                let first = self.part(graph, &arguments[0], mode);
                let second = arguments.get(1).map_or(first, |expr| self.part(graph, expr, mode));
                graph.call(*function, first, second)
            }
        };
        self.lowered.insert(key, id);
        id
    }

    fn definition(&mut self, graph: &mut Graph, symbol: &Symbol, mode: Quotients) -> Id {
        // Taking the body out while it is lowered makes a circle NaN rather than endless.
        let Some((name, body)) = self.defined.remove_entry(symbol) else {
            return graph.constant(f64::NAN);
        };
        let id = self.part(graph, body, mode);
        self.defined.insert(name, body);
        id
    }

    fn power(&mut self, graph: &mut Graph, base: &Expr, exponent: Id, mode: Quotients) -> Id {
        let whole = graph.as_constant(exponent).is_some_and(|power| power.fract() == 0.0);
        let base = self.part(graph, base, if whole { mode } else { Quotients::Exact });
        graph.pow(base, exponent)
    }

    fn quotient(&mut self, graph: &mut Graph, factors: &[Expr], mode: Quotients) -> Id {
        let (mut above, mut below) = (Vec::new(), Vec::new());
        for factor in factors {
            match factor.node() {
                Node::Power(base, exponent) if exponent.has_minus_sign() => {
                    let exponent = -self.part(graph, exponent, Quotients::Exact);
                    below.push(self.power(graph, base, exponent, mode));
                }
                Node::Number(number) if mode == Quotients::Exact && !number.is_decimal() => {
                    above.push(graph.constant(number.value().numer().to_f64()));
                    below.push(graph.constant(number.value().denom().to_f64()));
                }
                _ => above.push(self.part(graph, factor, mode)),
            }
        }
        let fixed = above.iter().chain(&below).all(|&id| graph.is_fixed(id));
        if mode == Quotients::Fast && !fixed {
            above.extend(below.drain(..).map(|id| graph.div(Id::ONE, id)));
        }
        let (above, below) = (graph.product(above), graph.product(below));
        graph.div(above, below)
    }
}
