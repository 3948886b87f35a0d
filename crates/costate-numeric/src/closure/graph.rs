//! Floating-point operations in an arena that shares equal nodes.

use std::ops::Neg;

use costate_algebra::Function;
use rustc_hash::FxHashMap;

/// A node or its negative. Keeping the sign on the edge makes negation free.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Id(u32);

impl Id {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(2);

    pub(super) fn of(index: usize) -> Self {
        Self((index as u32) << 1)
    }

    pub(super) fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(super) fn unsigned(self) -> Self {
        Self(self.0 & !1)
    }

    /// This, negated if `other` is.
    pub(super) fn signed_as(self, other: Self) -> Self {
        if other.is_negated() { -self } else { self }
    }
}

impl Neg for Id {
    type Output = Self;
    fn neg(self) -> Self {
        if self == Self::ZERO { self } else { Self(self.0 ^ 1) }
    }
}

/// A place in one of the slices that a kernel is called with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Port {
    pub slice: usize,
    pub index: usize,
}

/// What a node computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    /// The bits of a number that is not negative.
    Constant(u64),
    Parameter(usize),
    Input(Port),
    /// Only the second term can be negated.
    Add(Id, Id),
    /// Neither factor is negated, here or in a quotient.
    Mul(Id, Id),
    Div(Id, Id),
    Sqrt(Id),
    Pow(Id, Id),
    /// A function of one argument has it twice.
    Call(Function, Id, Id),
}

impl Op {
    pub fn operands(self) -> impl Iterator<Item = Id> {
        let pair = match self {
            Self::Constant(_) | Self::Parameter(_) | Self::Input(_) => None,
            Self::Sqrt(a) => Some([a, a]),
            Self::Add(a, b) | Self::Mul(a, b) | Self::Div(a, b) => Some([a, b]),
            Self::Pow(a, b) | Self::Call(_, a, b) => Some([a, b]),
        };
        pair.into_iter().flatten()
    }
}

/// Nodes, each after its operands.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    pub(super) ops: Vec<Op>,
    /// When each node's value is ready, in operations. It is 0 if no input is needed.
    depths: Vec<u32>,
    known: FxHashMap<Op, Id>,
}

impl Graph {
    pub fn new() -> Self {
        let mut graph = Self { ops: Vec::new(), depths: Vec::new(), known: FxHashMap::default() };
        graph.constant(0.0);
        graph.constant(1.0);
        graph
    }

    fn node(&mut self, op: Op) -> Id {
        *self.known.entry(op).or_insert_with(|| {
            let deepest = op.operands().map(|id| self.depths[id.index()]).max().unwrap_or(0);
            self.depths.push(if deepest == 0 { 0 } else { deepest + 1 });
            self.ops.push(op);
            Id::of(self.ops.len() - 1)
        })
    }

    pub(super) fn depth(&self, id: Id) -> u32 {
        self.depths[id.index()]
    }

    /// Whether a node rests on parameters and numbers alone.
    pub fn is_fixed(&self, id: Id) -> bool {
        self.depth(id) == 0
    }

    pub(super) fn as_constant(&self, id: Id) -> Option<f64> {
        let Op::Constant(bits) = self.ops[id.index()] else { return None };
        Some(if id.is_negated() { -f64::from_bits(bits) } else { f64::from_bits(bits) })
    }

    pub fn constant(&mut self, value: f64) -> Id {
        let size = self.node(Op::Constant(value.abs().to_bits()));
        if value < 0.0 { -size } else { size }
    }

    pub fn parameter(&mut self, index: usize) -> Id {
        self.node(Op::Parameter(index))
    }

    /// The first `count` values of an input slice.
    pub fn inputs(&mut self, slice: usize, count: usize) -> Vec<Id> {
        self.inputs_at_depth(slice, count, 1)
    }

    /// Inputs that the caller has only just computed. Sums and products take them in last, so that
    /// the processor can do the rest of the work while it waits for them.
    pub fn late_inputs(&mut self, slice: usize, count: usize) -> Vec<Id> {
        self.inputs_at_depth(slice, count, 16)
    }

    /// Inputs that arrive so many operations after the earliest.
    pub fn inputs_at_depth(&mut self, slice: usize, count: usize, depth: u32) -> Vec<Id> {
        let input = |index| {
            let id = self.node(Op::Input(Port { slice, index }));
            self.depths[id.index()] = depth;
            id
        };
        (0..count).map(input).collect()
    }

    pub fn add(&mut self, a: Id, b: Id) -> Id {
        if let (Some(a), Some(b)) = (self.as_constant(a), self.as_constant(b)) {
            return self.constant(a + b);
        }
        match (a.is_negated(), b.is_negated()) {
            _ if a == Id::ZERO => b,
            _ if b == Id::ZERO => a,
            (false, false) => self.node(Op::Add(a.min(b), a.max(b))),
            (false, true) => self.node(Op::Add(a, b)),
            (true, false) => self.node(Op::Add(b, a)),
            (true, true) => -self.add(-a, -b),
        }
    }

    pub fn mul(&mut self, a: Id, b: Id) -> Id {
        if let (Some(a), Some(b)) = (self.as_constant(a), self.as_constant(b)) {
            return self.constant(a * b);
        }
        let (first, second) = (a.min(b).unsigned(), a.max(b).unsigned());
        let size = match first {
            Id::ZERO => Id::ZERO,
            Id::ONE => second,
            _ => self.node(Op::Mul(first, second)),
        };
        size.signed_as(a).signed_as(b)
    }

    /// `base + weight * slope`.
    pub fn add_scaled(&mut self, base: Id, weight: Id, slope: Id) -> Id {
        let change = self.mul(weight, slope);
        self.add(base, change)
    }

    pub fn scale(&mut self, factor: f64, id: Id) -> Id {
        let factor = self.constant(factor);
        self.mul(factor, id)
    }

    pub fn div(&mut self, a: Id, b: Id) -> Id {
        if b == Id::ONE {
            return a;
        }
        self.node(Op::Div(a.unsigned(), b.unsigned())).signed_as(a).signed_as(b)
    }

    /// The sum, taken in the order in which the terms are ready.
    pub fn sum(&mut self, mut terms: Vec<Id>) -> Id {
        terms.sort_by_key(|&id| self.depth(id));
        terms.into_iter().fold(Id::ZERO, |total, term| self.add(total, term))
    }

    /// The product. The factors without inputs are gathered, so that they can be hoisted.
    pub fn product(&mut self, mut factors: Vec<Id>) -> Id {
        factors.sort_by_key(|&id| (self.depth(id), id));
        let latest = factors.last().map_or(0, |&id| self.depth(id));
        // What is ready early forms one coefficient, which then fuses with an addition.
        let early = factors.partition_point(|&id| self.depth(id) * 8 < latest.max(1));
        let mut chain = |part: &[Id]| part.iter().fold(Id::ONE, |total, &id| self.mul(total, id));
        let (coefficient, rest) = (chain(&factors[..early]), chain(&factors[early..]));
        self.mul(coefficient, rest)
    }

    pub fn pow(&mut self, base: Id, exponent: Id) -> Id {
        match self.as_constant(exponent) {
            Some(power) if (-32.0..0.0).contains(&power) => {
                let below = self.pow(base, -exponent);
                self.div(Id::ONE, below)
            }
            Some(power) if power.fract() == 0.0 && (0.0..=32.0).contains(&power) => {
                self.whole_power(base, power as u32)
            }
            Some(0.5) => self.node(Op::Sqrt(base)),
            _ => self.node(Op::Pow(base, exponent)),
        }
    }

    fn whole_power(&mut self, base: Id, power: u32) -> Id {
        if power == 0 {
            return Id::ONE;
        }
        let half = self.whole_power(base, power / 2);
        let square = self.mul(half, half);
        if power % 2 == 1 { self.mul(square, base) } else { square }
    }

    /// A built-in function. One of one argument ignores `second`.
    pub fn call(&mut self, function: Function, first: Id, second: Id) -> Id {
        self.node(match function {
            Function::Abs => Op::Call(Function::Max, first, -first),
            Function::Min | Function::Max => Op::Call(function, first, second),
            _ => Op::Call(function, first, first),
        })
    }

    /// For each node, whether one of `outputs` rests on it.
    pub(super) fn needed_for(&self, outputs: impl IntoIterator<Item = Id>) -> Vec<bool> {
        let mut needed = vec![false; self.ops.len()];
        outputs.into_iter().for_each(|id| needed[id.index()] = true);
        for (index, op) in self.ops.iter().enumerate().rev() {
            if needed[index] {
                op.operands().for_each(|id| needed[id.index()] = true);
            }
        }
        needed
    }

    /// The degree of `output` as a polynomial in the leaves `variables`, as far as its form shows.
    pub fn degree(&self, output: Id, variables: &[Id]) -> Option<u8> {
        let mut degrees = vec![0_u8; self.ops.len()];
        variables.iter().for_each(|id| degrees[id.index()] = 1);
        for (index, &op) in self.ops.iter().enumerate() {
            let of = |id: Id| degrees[id.index()];
            degrees[index] = match op {
                Op::Add(a, b) => of(a).max(of(b)),
                Op::Mul(a, b) => of(a).saturating_add(of(b)),
                Op::Div(a, b) if of(b) == 0 => of(a),
                _ if op.operands().any(|id| of(id) > 0) => u8::MAX,
                _ => degrees[index],
            };
        }
        Some(degrees[output.index()]).filter(|&degree| degree < u8::MAX)
    }

    /// Copies `outputs` from `source`, with `arguments` in the places of its input slices.
    pub fn inline(&mut self, source: &Self, outputs: &[Id], arguments: &[&[Id]]) -> Vec<Id> {
        let needed = source.needed_for(outputs.iter().copied());
        let mut copies = vec![Id::ZERO; source.ops.len()];
        for (index, &op) in source.ops.iter().enumerate().filter(|&(index, _)| needed[index]) {
            let copy = |id: Id| copies[id.index()].signed_as(id);
            copies[index] = match op {
                Op::Constant(_) | Op::Parameter(_) => self.node(op),
                Op::Input(port) => arguments[port.slice][port.index],
                Op::Add(a, b) => self.add(copy(a), copy(b)),
                Op::Mul(a, b) => self.mul(copy(a), copy(b)),
                Op::Div(a, b) => self.div(copy(a), copy(b)),
                Op::Sqrt(a) => self.node(Op::Sqrt(copy(a))),
                Op::Pow(a, b) => self.pow(copy(a), copy(b)),
                Op::Call(function, a, b) => self.call(function, copy(a), copy(b)),
            };
        }
        outputs.iter().map(|&id| copies[id.index()].signed_as(id)).collect()
    }
}
