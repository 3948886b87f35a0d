//! Reverse-mode differentiation: a whole gradient for a few times the cost of the function.

use costate_algebra::Function;

use super::graph::{Graph, Id, Op};

impl Graph {
    /// The gradient by the leaves `variables` of Σ weight · output, with the weights held constant.
    pub fn pull_back(&mut self, weighted: &[(Id, Id)], variables: &[Id]) -> Vec<Id> {
        let count = self.ops.len();
        let mut moves = vec![false; count];
        variables.iter().for_each(|id| moves[id.index()] = true);
        for (index, op) in self.ops.iter().enumerate() {
            moves[index] |= op.operands().any(|id| moves[id.index()]);
        }
        let mut shares: Vec<Vec<Id>> = vec![Vec::new(); count];
        for &(weight, output) in weighted {
            shares[output.index()].push(weight.signed_as(output));
        }
        let mut adjoints = vec![Id::ZERO; count];
        for index in (0..count).rev() {
            if !moves[index] || shares[index].is_empty() {
                continue;
            }
            let adjoint = self.sum(std::mem::take(&mut shares[index]));
            adjoints[index] = adjoint;
            let op = self.ops[index];
            for (place, operand) in op.operands().enumerate() {
                if moves[operand.index()] {
                    let slope = self.slope(Id::of(index), op, place == 0);
                    shares[operand.index()].push(self.mul(adjoint, slope).signed_as(operand));
                }
            }
        }
        variables.iter().map(|id| adjoints[id.index()]).collect()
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
