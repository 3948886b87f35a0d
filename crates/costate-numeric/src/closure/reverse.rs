//! Reverse-mode differentiation: a whole gradient for a few times the cost of the function.

use std::collections::BTreeMap;

use costate_algebra::Function;
use rustc_hash::FxHashMap;

use super::graph::{Graph, Id, Op};

/// Which nodes of a graph change with some of its leaves.
struct Dependence {
    moves: Vec<bool>,
    /// The place of each of those leaves in their list, by its node.
    places: FxHashMap<usize, usize>,
}

impl Dependence {
    fn on(graph: &Graph, variables: &[Id]) -> Self {
        let mut moves = vec![false; graph.ops.len()];
        variables.iter().for_each(|id| moves[id.index()] = true);
        for (index, op) in graph.ops.iter().enumerate() {
            moves[index] |= op.operands().any(|id| moves[id.index()]);
        }
        Self { moves, places: variables.iter().map(|id| id.index()).zip(0..).collect() }
    }
}

impl Graph {
    /// The gradient by the leaves `variables` of Σ weight · output, with the weights held constant.
    pub fn pull_back(&mut self, weighted: &[(Id, Id)], variables: &[Id]) -> Vec<Id> {
        let mut gradient = vec![Id::ZERO; variables.len()];
        for (place, entry) in self.adjoints(weighted, &Dependence::on(self, variables)) {
            gradient[place] = entry;
        }
        gradient
    }

    /// The derivatives of `outputs` that are not zero, by row and then by column. The work for a
    /// row grows only with the nodes that its output rests on.
    pub fn jacobian(&mut self, outputs: &[Id], variables: &[Id]) -> Vec<((usize, usize), Id)> {
        let (dependence, mut entries) = (Dependence::on(self, variables), Vec::new());
        for (row, &output) in outputs.iter().enumerate() {
            let adjoints = self.adjoints(&[(Id::ONE, output)], &dependence);
            entries.extend(adjoints.into_iter().map(|(column, entry)| ((row, column), entry)));
        }
        entries.retain(|&(_, entry)| entry != Id::ZERO);
        entries.sort();
        entries
    }

    /// The derivative of Σ weight · output by each variable that it rests on, with its place.
    fn adjoints(&mut self, weighted: &[(Id, Id)], dependence: &Dependence) -> Vec<(usize, Id)> {
        let (mut shares, mut found) = (BTreeMap::<usize, Vec<Id>>::new(), Vec::new());
        for &(weight, output) in weighted.iter().filter(|(_, id)| dependence.moves[id.index()]) {
            shares.entry(output.index()).or_default().push(weight.signed_as(output));
        }
        while let Some((index, terms)) = shares.pop_last() {
            let (adjoint, op) = (self.sum(terms), self.ops[index]);
            found.extend(dependence.places.get(&index).map(|&place| (place, adjoint)));
            for (place, operand) in op.operands().enumerate() {
                if dependence.moves[operand.index()] {
                    let slope = self.slope(Id::of(index), op, place == 0);
                    let share = self.mul(adjoint, slope).signed_as(operand);
                    shares.entry(operand.index()).or_default().push(share);
                }
            }
        }
        found
    }

    /// The gradient of one output.
    pub fn gradient(&mut self, output: Id, variables: &[Id]) -> Vec<Id> {
        self.pull_back(&[(Id::ONE, output)], variables)
    }

    /// The derivative of `node`, which computes `op`, by its first or its second operand.
    fn slope(&mut self, node: Id, op: Op, first: bool) -> Id {
        match (op, first) {
            (Op::Add(..), _) => Id::ONE,
            (Op::Mul(_, other), true) | (Op::Mul(other, _), false) => other,
            (Op::Div(_, below), true) => self.div(Id::ONE, below),
            (Op::Div(_, below), false) => {
                let reciprocal = self.div(Id::ONE, below);
                -self.mul(node, reciprocal)
            }
            (Op::Sqrt(_), true) => {
                let reciprocal = self.div(Id::ONE, node);
                self.scale(0.5, reciprocal)
            }
            (Op::Pow(base, exponent), true) => {
                let lower = self.add(exponent, -Id::ONE);
                let power = self.pow(base, lower);
                self.mul(exponent, power)
            }
            (Op::Pow(base, _), false) => {
                let logarithm = self.call(Function::Log, base, base);
                self.mul(node, logarithm)
            }
            (Op::Call(function @ (Function::Min | Function::Max), a, b), _) => {
                // (1 ± sign)/2 is 1 where the operand is the one chosen.
                let gap = self.add(a, -b);
                let sign = self.call(Function::Sign, gap, gap);
                let side = if (function == Function::Max) == first { sign } else { -sign };
                let twice = self.add(Id::ONE, side);
                self.scale(0.5, twice)
            }
            (Op::Call(function, x, _), true) => match function {
                Function::Exp => node,
                Function::Log => self.div(Id::ONE, x),
                Function::Sin => self.call(Function::Cos, x, x),
                Function::Cos => -self.call(Function::Sin, x, x),
                Function::Tan => self.add_scaled(Id::ONE, node, node),
                Function::Tanh => self.add_scaled(Id::ONE, -node, node),
                Function::Abs | Function::Sign | Function::Min | Function::Max => Id::ZERO,
            },
            _ => Id::ZERO,
        }
    }
}
