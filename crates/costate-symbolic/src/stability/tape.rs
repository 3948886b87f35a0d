//! Formulas as a flat list of steps, for their values at many points.

use std::ops::Range;

use costate_algebra::{Definitions, Expr, Function, Node, Symbol};
use rustc_hash::FxHashMap;

/// Steps that each give one value, after the inputs. Equal parts of the formulas share a step.
#[derive(Clone, Debug, Default)]
pub(super) struct Tape {
    steps: Vec<Step>,
    operands: Vec<usize>,
    outputs: Vec<usize>,
}

#[derive(Clone, Debug)]
enum Step {
    Number(f64),
    Sum(Range<usize>),
    Product(Range<usize>),
    Power(usize, usize),
    Call(Function, usize, usize),
}

impl Tape {
    /// A symbol that is neither an input nor defined is NaN.
    pub fn new<'e>(
        inputs: &[Symbol],
        definitions: &Definitions,
        formulas: impl IntoIterator<Item = &'e Expr>,
    ) -> Self {
        let places = inputs.iter().map(Expr::from).zip(0..).collect();
        let mut writer = Writer { tape: Self::default(), first: inputs.len(), places, definitions };
        writer.tape.outputs = formulas.into_iter().map(|formula| writer.place(formula)).collect();
        writer.tape
    }

    /// The value of each formula, given those of the inputs.
    pub fn run(&self, mut values: Vec<f64>) -> impl Iterator<Item = f64> {
        for step in &self.steps {
            let list =
                |range: &Range<usize>| self.operands[range.clone()].iter().map(|&i| values[i]);
            let value = match step {
                Step::Number(number) => *number,
                Step::Sum(terms) => list(terms).sum(),
                Step::Product(factors) => list(factors).product(),
                Step::Power(base, exponent) => values[*base].powf(values[*exponent]),
                Step::Call(function, first, last) => function.apply(values[*first], values[*last]),
            };
            values.push(value);
        }
        self.outputs.iter().map(move |&place| values[place])
    }
}

struct Writer<'a> {
    tape: Tape,
    /// The place of the first step's value.
    first: usize,
    places: FxHashMap<Expr, usize>,
    definitions: &'a Definitions,
}

impl Writer<'_> {
    fn place(&mut self, expr: &Expr) -> usize {
        if let Some(&known) = self.places.get(expr) {
            return known;
        }
        let place = match expr.as_symbol().and_then(|name| self.definitions.get(name)) {
            Some(body) => self.place(body),
            None => self.step(expr),
        };
        self.places.insert(expr.clone(), place);
        place
    }

    fn step(&mut self, expr: &Expr) -> usize {
        let parts: Vec<usize> = expr.node().children().map(|part| self.place(part)).collect();
        let Tape { steps, operands, .. } = &mut self.tape;
        let list = operands.len()..operands.len() + parts.len();
        operands.extend(&parts);
        steps.push(match expr.node() {
            Node::Sum(_) => Step::Sum(list),
            Node::Product(_) => Step::Product(list),
            Node::Power(..) => Step::Power(parts[0], parts[1]),
            Node::Call(function, _) => Step::Call(*function, parts[0], parts[parts.len() - 1]),
            _ => Step::Number(expr.evaluate(|_| f64::NAN)),
        });
        self.first + steps.len() - 1
    }
}
