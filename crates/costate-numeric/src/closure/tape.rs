//! A graph as a list of instructions over numbered slots, and their interpreter.

use costate_algebra::Function;

use super::graph::{Graph, Id, Op, Port};

/// How many problems a widened tape works on: the numbers in an AVX register.
pub(crate) const LANES: usize = 4;

/// A function that machine code calls. One of one argument ignores the second.
pub(super) type Routine = extern "C" fn(f64, f64) -> f64;

/// What an instruction computes from its operands a, b and c.
#[derive(Clone, Copy, Debug)]
pub(super) enum Code {
    Add,
    Sub,
    Mul,
    Div,
    Sqrt,
    Min,
    Max,
    /// a b + c, rounded once.
    MulAdd,
    /// a b − c.
    MulSub,
    /// c − a b.
    SubMul,
    Call(Routine),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Instruction {
    pub code: Code,
    pub result: u32,
    /// An operand that the code does not use repeats the one before it.
    pub operands: [u32; 3],
}

/// Straight-line code in which each slot is written once.
#[derive(Clone, Debug, Default)]
pub(super) struct Tape {
    /// How many problems it works on at once. Their values lie side by side in the frame and in
    /// every slice but the first, which they share.
    pub lanes: usize,
    pub slots: usize,
    constants: Vec<(u32, f64)>,
    parameters: Vec<(u32, usize)>,
    /// The work that rests on parameters alone, done once for each set of them.
    hoisted: Vec<Instruction>,
    pub loads: Vec<(u32, Port)>,
    pub body: Vec<Instruction>,
    pub stores: Vec<(u32, Port)>,
}

impl Tape {
    /// The instructions that `outputs` need.
    pub fn new(graph: &Graph, outputs: &[(Id, Port)]) -> Self {
        let needed = graph.needed_for(outputs.iter().map(|&(id, _)| id));
        let nodes = || graph.ops.iter().enumerate().filter(|&(index, _)| needed[index]);
        let mut uses = vec![0u32; graph.ops.len()];
        let used = nodes().flat_map(|(_, op)| op.operands());
        used.chain(outputs.iter().map(|&(id, _)| id)).for_each(|id| uses[id.index()] += 1);

        let mut fused = vec![false; graph.ops.len()];
        for (_, &op) in nodes() {
            let Op::Add(a, b) = op else { continue };
            let fusable = |id: &Id| {
                let product = matches!(graph.ops[id.index()], Op::Mul(..));
                product && uses[id.index()] == 1 && !graph.is_fixed(*id)
            };
            if let Some(id) = [a, b].into_iter().filter(fusable).max_by_key(|&id| graph.depth(id)) {
                fused[id.index()] = true;
            }
        }

        let slots = vec![[None; 2]; graph.ops.len()];
        let tape = Self { lanes: 1, ..Self::default() };
        let mut writer = Writer { graph, fused: &fused, slots, tape };
        // Fixed values come first, so that they lie together in the frame.
        for fixed in [true, false] {
            let now = |index: usize| !fused[index] && graph.is_fixed(Id::of(index)) == fixed;
            nodes()
                .filter(|&(index, _)| now(index))
                .for_each(|(index, &op)| writer.node(index, op));
        }
        writer.tape.stores = outputs.iter().map(|&(id, port)| (writer.slot(id), port)).collect();
        writer.tape
    }

    /// The same work for [`LANES`] problems at once.
    pub fn widened(&self) -> Self {
        Self { lanes: LANES, ..self.clone() }
    }

    /// The length of a frame: a place for each slot, and one to spare.
    pub fn frame_length(&self) -> usize {
        (self.slots + 1) * self.lanes
    }

    /// Where a lane's value of a slot is in the frame.
    pub fn in_frame(&self, slot: u32, lane: usize) -> usize {
        slot as usize * self.lanes + lane
    }

    /// Where a lane's value of a port is in its slice.
    pub fn in_slice(&self, port: Port, lane: usize) -> usize {
        if port.slice == 0 { port.index } else { port.index * self.lanes + lane }
    }

    /// Puts the constants, the parameters and all that follows from them into `frame`.
    pub fn prepare(&self, parameters: &[f64], frame: &mut [f64]) {
        for lane in 0..self.lanes {
            for &(slot, value) in &self.constants {
                frame[self.in_frame(slot, lane)] = value;
            }
            for &(slot, index) in &self.parameters {
                frame[self.in_frame(slot, lane)] = parameters[index * self.lanes + lane];
            }
            execute(&self.hoisted, &mut frame[lane..], self.lanes);
        }
    }

    /// Runs the body in a prepared frame. Output slices are numbered after the inputs.
    pub fn interpret(&self, frame: &mut [f64], inputs: &[&[f64]], outputs: &mut [&mut [f64]]) {
        for lane in 0..self.lanes {
            for &(slot, port) in &self.loads {
                frame[self.in_frame(slot, lane)] = inputs[port.slice][self.in_slice(port, lane)];
            }
            execute(&self.body, &mut frame[lane..], self.lanes);
            for &(slot, port) in &self.stores {
                let output = &mut outputs[port.slice - inputs.len()];
                output[self.in_slice(port, lane)] = frame[self.in_frame(slot, lane)];
            }
        }
    }
}

/// Runs instructions in a frame whose slots are `stride` apart.
fn execute(instructions: &[Instruction], frame: &mut [f64], stride: usize) {
    for &Instruction { code, result, operands } in instructions {
        let [a, b, c] = operands.map(|slot| frame[slot as usize * stride]);
        frame[result as usize * stride] = match code {
            Code::Add => a + b,
            Code::Sub => a - b,
            Code::Mul => a * b,
            Code::Div => a / b,
            Code::Sqrt => a.sqrt(),
            Code::Min => Function::Min.apply(a, b),
            Code::Max => Function::Max.apply(a, b),
            Code::MulAdd => a.mul_add(b, c),
            Code::MulSub => a.mul_add(b, -c),
            Code::SubMul => (-a).mul_add(b, c),
            Code::Call(routine) => routine(a, b),
        };
    }
}

struct Writer<'a> {
    graph: &'a Graph,
    /// The products that become part of the one sum that uses them.
    fused: &'a [bool],
    /// The slot of each node, and of its negative.
    slots: Vec<[Option<u32>; 2]>,
    tape: Tape,
}

impl Writer<'_> {
    fn fresh(&mut self) -> u32 {
        self.tape.slots += 1;
        self.tape.slots as u32 - 1
    }

    fn constant(&mut self, value: f64) -> u32 {
        let slot = self.fresh();
        self.tape.constants.push((slot, value));
        slot
    }

    fn write(&mut self, node: Id, code: Code, operands: [u32; 3]) -> u32 {
        let result = self.fresh();
        let tape = &mut self.tape;
        let list = if self.graph.is_fixed(node) { &mut tape.hoisted } else { &mut tape.body };
        list.push(Instruction { code, result, operands });
        result
    }

    /// The slot of a node that has been written, or of its negative.
    fn slot(&mut self, id: Id) -> u32 {
        if let Some(slot) = self.slots[id.index()][usize::from(id.is_negated())] {
            return slot;
        }
        debug_assert!(id.is_negated(), "operands come before their users");
        let (size, minus_one) = (self.slot(-id), self.constant(-1.0));
        let slot = self.write(id, Code::Mul, [size, minus_one, minus_one]);
        self.slots[id.index()][1] = Some(slot);
        slot
    }

    fn node(&mut self, index: usize, op: Op) {
        let mut write = |code, operands: [Id; 3]| {
            let operands = operands.map(|id| self.slot(id));
            self.write(Id::of(index), code, operands)
        };
        let slot = match op {
            Op::Mul(a, b) => write(Code::Mul, [a, b, b]),
            Op::Div(a, b) => write(Code::Div, [a, b, b]),
            Op::Sqrt(a) => write(Code::Sqrt, [a, a, a]),
            Op::Pow(a, b) => write(Code::Call(power), [a, b, b]),
            Op::Call(function, a, b) => write(code_of(function), [a, b, b]),
            Op::Add(a, b) => {
                let (code, operands) = self.addition(a, b);
                let operands = operands.map(|id| self.slot(id));
                self.write(Id::of(index), code, operands)
            }
            Op::Constant(bits) => self.constant(f64::from_bits(bits)),
            Op::Parameter(place) => {
                let slot = self.fresh();
                self.tape.parameters.push((slot, place));
                slot
            }
            Op::Input(port) => {
                let slot = self.fresh();
                self.tape.loads.push((slot, port));
                slot
            }
        };
        self.slots[index][0] = Some(slot);
    }

    fn addition(&self, a: Id, b: Id) -> (Code, [Id; 3]) {
        let factors = |id: Id| match self.graph.ops[id.index()] {
            Op::Mul(x, y) if self.fused[id.index()] => Some((x, y)),
            _ => None,
        };
        let pick = |plus, minus| if b.is_negated() { minus } else { plus };
        match (factors(a), factors(b)) {
            (Some((x, y)), _) => (pick(Code::MulAdd, Code::MulSub), [x, y, b.unsigned()]),
            (_, Some((x, y))) => (pick(Code::MulAdd, Code::SubMul), [x, y, a]),
            _ => (pick(Code::Add, Code::Sub), [a, b.unsigned(), b.unsigned()]),
        }
    }
}

extern "C" fn power(base: f64, exponent: f64) -> f64 {
    base.powf(exponent)
}

fn code_of(function: Function) -> Code {
    macro_rules! calls {
        ($($name:ident)*) => {
            match function {
                Function::Min => Code::Min,
                Function::Max => Code::Max,
                $(Function::$name => {
                    extern "C" fn routine(x: f64, _: f64) -> f64 {
                        Function::$name.apply(x, x)
                    }
                    Code::Call(routine)
                })*
            }
        };
    }
    calls!(Exp Log Sin Cos Tan Tanh Abs Sign)
}
