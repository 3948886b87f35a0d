//! A tape as x86-64 code, with AVX and FMA.
//!
//! A tape has no branches, so one pass allocates its registers well: when they run out, the value
//! whose next use is furthest away gives way (Belady, 1966). That takes microseconds, where a
//! general compiler takes longer than the solve that follows.

mod encoding;

use self::encoding::{BROADCAST, COMPARE, COPY, Function, LOAD, OR, Place, STORE, fused, scalar};
use super::graph::Port;
use super::tape::{Code, Instruction, Routine, Tape};

/// The one vector register that holds no value.
const SCRATCH: u8 = 15;
const NEVER: u32 = u32::MAX;
/// The comparison that holds if either side is NaN.
const UNORDERED: u8 = 3;

#[derive(Clone, Copy)]
struct Value {
    register: Option<u8>,
    /// Where it is in memory, if it is.
    home: Option<Place>,
    /// The next instruction that reads it.
    next_use: u32,
}

struct Assembler<'a> {
    tape: &'a Tape,
    function: Function,
    values: Vec<Value>,
    /// The slot in each register.
    held: [Option<u32>; SCRATCH as usize],
    /// Places in the frame for values that lose their register, the next to be used last.
    spare: Vec<usize>,
    /// Whether each slot is computed by the body.
    computed: Vec<bool>,
}

/// Whether this processor can run the code.
pub(super) fn is_supported() -> bool {
    #[cfg(all(target_arch = "x86_64", unix))]
    return is_x86_feature_detected!("avx") && is_x86_feature_detected!("fma");
    #[cfg(not(all(target_arch = "x86_64", unix)))]
    false
}

/// A System V function of the frame and seven slices that does what the tape's body does.
pub(super) fn assemble(tape: &Tape) -> Vec<u8> {
    let mut assembler = Assembler::new(tape);
    let later_uses = assembler.find_uses();
    let mut stores = tape.stores.clone();
    stores.sort_by_key(|&(slot, _)| (assembler.computed[slot as usize], slot));
    let mut stores = stores.into_iter().peekable();

    assembler.find_inputs();
    while let Some((slot, port)) = stores.next_if(|&(slot, _)| !assembler.computed[slot as usize]) {
        assembler.fetch(SCRATCH, slot);
        assembler.store(SCRATCH, assembler.port(port));
    }
    for (step, later) in tape.body.iter().zip(later_uses) {
        let register = assembler.instruction(step, later);
        let mut home = None;
        while let Some((_, port)) = stores.next_if(|&(slot, _)| slot == step.result) {
            home = Some(assembler.port(port));
            assembler.store(register, assembler.port(port));
        }
        assembler.retire(step, later, register, home);
    }
    assembler.function.finish()
}

impl<'a> Assembler<'a> {
    fn new(tape: &'a Tape) -> Self {
        let calls = tape.body.iter().any(|step| matches!(step.code, Code::Call(_)));
        let function = Function::new(tape.body.len(), tape.lanes > 1, calls);
        let home = |slot| Some(Place::Memory(function.pointer(0), tape.in_frame(slot, 0)));
        let value = |slot| Value { register: None, home: home(slot), next_use: NEVER };
        let mut computed = vec![false; tape.slots];
        tape.body.iter().for_each(|step| computed[step.result as usize] = true);
        Self {
            tape,
            values: (0..tape.slots as u32).map(value).collect(),
            function,
            held: Default::default(),
            spare: tape.body.iter().rev().map(|step| tape.in_frame(step.result, 0)).collect(),
            computed,
        }
    }

    /// Notes where each input is. One that the lanes share is first copied to each in the frame.
    fn find_inputs(&mut self) {
        for &(slot, port) in &self.tape.loads {
            if self.tape.lanes > 1 && port.slice == 0 {
                self.function.emit(BROADCAST, SCRATCH, 0, self.port(port));
                self.store(SCRATCH, self.place(slot));
            } else {
                self.values[slot as usize].home = Some(self.port(port));
            }
        }
    }

    fn port(&self, port: Port) -> Place {
        Place::Memory(self.function.pointer(1 + port.slice), self.tape.in_slice(port, 0))
    }

    fn store(&mut self, register: u8, place: Place) {
        self.function.emit(STORE, register, 0, place);
    }

    /// Notes each value's first use, and returns for each instruction its operands' next ones.
    fn find_uses(&mut self) -> Vec<[u32; 3]> {
        let mut later = vec![[NEVER; 3]; self.tape.body.len()];
        for (place, step) in self.tape.body.iter().enumerate().rev() {
            later[place] = step.operands.map(|slot| self.values[slot as usize].next_use);
            for slot in step.operands {
                self.values[slot as usize].next_use = place as u32;
            }
        }
        later
    }

    /// Emits one instruction, and returns the register of its result.
    fn instruction(&mut self, step: &Instruction, later: [u32; 3]) -> u8 {
        let [a, b, _] = step.operands;
        let (byte, commutes) = match step.code {
            Code::Call(routine) => return self.call(routine, step, later),
            Code::MulAdd => return self.fused(0x09, step, later),
            Code::MulSub => return self.fused(0x0B, step, later),
            Code::SubMul => return self.fused(0x0D, step, later),
            Code::Add => (0x58, true),
            Code::Mul => (0x59, true),
            Code::Sub => (0x5C, false),
            Code::Div => (0x5E, false),
            Code::Sqrt => (0x51, false),
            Code::Min => (0x5D, false),
            Code::Max => (0x5F, false),
        };
        let swap = commutes && self.urge(b, later[1]) < self.urge(a, later[0]);
        let (a, b) = if swap { (b, a) } else { (a, b) };
        let first = self.in_register(a, step);
        let second = self.place(b);
        let dying = |(&slot, next): (&u32, u32)| {
            self.values[slot as usize].register.filter(|_| next == NEVER)
        };
        let reused = step.operands.iter().zip(later).find_map(dying);
        let result = reused.unwrap_or_else(|| self.vacate(step));
        // The processor's minimum and maximum drop a NaN, so a mask of ones puts it back.
        let keeps_nan = matches!(step.code, Code::Min | Code::Max);
        if keeps_nan {
            self.function.emit(COMPARE, SCRATCH, first, second);
            self.function.immediate(UNORDERED);
        }
        // A root of four numbers has no second operand.
        let is_unary = matches!(step.code, Code::Sqrt) && self.tape.lanes > 1;
        self.function.emit(scalar(byte), result, if is_unary { 0 } else { first }, second);
        if keeps_nan {
            self.function.emit(OR, result, result, Place::Register(SCRATCH));
        }
        result
    }

    /// A fused multiplication and addition, which overwrites one of its operands.
    fn fused(&mut self, kind: u8, step: &Instruction, later: [u32; 3]) -> u8 {
        let operands = step.operands;
        let dies = |k: usize| later[k] == NEVER;
        let held = |k: usize| self.values[operands[k] as usize].register;
        let in_place = [2, 0, 1].into_iter().find(|&k| dies(k) && held(k).is_some());
        let target = in_place.or_else(|| [2, 0, 1].into_iter().find(|&k| held(k).is_none()));
        let target = target.unwrap_or(2);
        let result = in_place.and_then(held).unwrap_or_else(|| self.vacate(step));
        if in_place.is_none() {
            self.fetch(result, operands[target]);
        }
        // The 231 form overwrites the addend. The 213 and 132 forms overwrite a factor.
        let (x, y) = if target == 2 { (0, 1) } else { (1 - target, 2) };
        let swap = self.urge(operands[y], later[y]) < self.urge(operands[x], later[x]);
        let (x, y) = if swap { (y, x) } else { (x, y) };
        let form = match (target, swap) {
            (2, _) => 0xB0,
            (_, false) => 0xA0,
            (_, true) => 0x90,
        };
        let second = self.values[operands[x] as usize].register.unwrap_or_else(|| {
            self.fetch(SCRATCH, operands[x]);
            SCRATCH
        });
        self.function.emit(fused(form | kind), result, second, self.place(operands[y]));
        result
    }

    fn call(&mut self, routine: Routine, step: &Instruction, later: [u32; 3]) -> u8 {
        if self.tape.lanes > 1 {
            return self.call_by_lanes(routine, step);
        }
        let [a, b, _] = step.operands;
        let dying = |slot: u32| (0..3).any(|k| step.operands[k] == slot && later[k] == NEVER);
        for slot in self.held.into_iter().flatten().filter(|&slot| !dying(slot)) {
            self.save(slot);
        }
        self.fetch(SCRATCH, b);
        self.fetch(0, a);
        self.function.emit(COPY, 1, 0, Place::Register(SCRATCH));
        (0..SCRATCH).for_each(|register| self.forget(register));
        self.function.call(routine);
        0
    }

    /// Calls a routine once for each lane, and gathers the results in the frame's spare place.
    fn call_by_lanes(&mut self, routine: Routine, step: &Instruction) -> u8 {
        for slot in self.held.into_iter().flatten() {
            let register = self.save(slot);
            self.forget(register);
        }
        let [a, b, _] = step.operands.map(|slot| self.place(slot));
        let results =
            Place::Memory(self.function.pointer(0), self.tape.in_frame(self.tape.slots as u32, 0));
        for lane in 0..self.tape.lanes {
            let [a, b, result] = [a, b, results].map(|place| match place {
                Place::Memory(pointer, first) => Place::Memory(pointer, first + lane),
                Place::Register(_) => unreachable!("every register was emptied"),
            });
            self.function.emit_single(LOAD, 0, 0, a);
            self.function.emit_single(LOAD, 1, 0, b);
            self.function.call(routine);
            self.function.emit_single(STORE, 0, 0, result);
        }
        self.function.emit(LOAD, 0, 0, results);
        0
    }

    /// Frees what an instruction read for the last time, and notes where its result is.
    fn retire(&mut self, step: &Instruction, later: [u32; 3], register: u8, home: Option<Place>) {
        for (slot, next_use) in step.operands.into_iter().zip(later) {
            let value = &mut self.values[slot as usize];
            value.next_use = next_use;
            if next_use != NEVER {
                continue;
            }
            if let Some(register) = value.register.take() {
                self.held[register as usize] = None;
            }
            if let Some(Place::Memory(pointer, index)) = value.home.take()
                && pointer == self.function.pointer(0)
                && self.computed[slot as usize]
            {
                self.spare.push(index);
            }
        }
        let result = &mut self.values[step.result as usize];
        result.home = home;
        if result.next_use != NEVER {
            result.register = Some(register);
            self.held[register as usize] = Some(step.result);
        }
    }

    /// Orders operands by how much they should be in a register: least is most.
    fn urge(&self, slot: u32, next_use: u32) -> (bool, u32) {
        (self.values[slot as usize].register.is_none(), next_use)
    }

    fn place(&self, slot: u32) -> Place {
        let value = self.values[slot as usize];
        value.register.map(Place::Register).or(value.home).expect("a live value is kept somewhere")
    }

    fn fetch(&mut self, register: u8, slot: u32) {
        let place = self.place(slot);
        let opcode = if matches!(place, Place::Register(_)) { COPY } else { LOAD };
        self.function.emit(opcode, register, 0, place);
    }

    fn in_register(&mut self, slot: u32, step: &Instruction) -> u8 {
        self.values[slot as usize].register.unwrap_or_else(|| {
            let register = self.vacate(step);
            self.fetch(register, slot);
            self.values[slot as usize].register = Some(register);
            self.held[register as usize] = Some(slot);
            register
        })
    }

    /// An empty register, which held none of the operands of `step`.
    fn vacate(&mut self, step: &Instruction) -> u8 {
        if let Some(free) = self.held.iter().position(Option::is_none) {
            return free as u8;
        }
        let others = self.held.into_iter().flatten().filter(|slot| !step.operands.contains(slot));
        let furthest = others.max_by_key(|&slot| self.values[slot as usize].next_use);
        let slot = furthest.expect("there are more registers than operands");
        let register = self.save(slot);
        self.forget(register);
        register
    }

    /// Makes sure that a value in a register is also in memory, and returns the register.
    fn save(&mut self, slot: u32) -> u8 {
        let value = self.values[slot as usize];
        let register = value.register.expect("only a held value is saved");
        if value.home.is_none() {
            let index = self.spare.pop().expect("the frame has a slot for each computed value");
            let home = Place::Memory(self.function.pointer(0), index);
            self.store(register, home);
            self.values[slot as usize].home = Some(home);
        }
        register
    }

    fn forget(&mut self, register: u8) {
        if let Some(slot) = self.held[register as usize].take() {
            self.values[slot as usize].register = None;
        }
    }
}
