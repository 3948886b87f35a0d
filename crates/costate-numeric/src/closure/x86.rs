//! A tape as x86-64 code, with AVX and FMA.
//!
//! A tape has no branches, so one pass allocates its registers well: when they run out, the value
//! whose next use is furthest away gives way (Belady, 1966). That takes microseconds, where a
//! general compiler takes longer than the solve that follows.

use super::graph::Port;
use super::tape::{Code, Instruction, Routine, Tape};

/// The registers that the first six pointers arrive in: rdi, rsi, rdx, rcx, r8, r9.
const ARGUMENTS: [u8; 6] = [7, 6, 2, 1, 8, 9];
/// Where they are kept while routines are called: rbx, rbp, r12 to r15.
const PRESERVED: [u8; 6] = [3, 5, 12, 13, 14, 15];
/// The registers for the last two pointers, which arrive on the stack: r10, r11.
const STACKED: [u8; 2] = [10, 11];
/// The one vector register that holds no value.
const SCRATCH: u8 = 15;
const NEVER: u32 = u32::MAX;

/// A VEX instruction: the implied prefix, the opcode map, the W bit and the opcode.
#[derive(Clone, Copy)]
struct Opcode(u8, u8, u8, u8);

const fn scalar(byte: u8) -> Opcode {
    Opcode(3, 1, 0, byte)
}

const LOAD: Opcode = scalar(0x10);
const STORE: Opcode = scalar(0x11);
const COMPARE: Opcode = scalar(0xC2);
const COPY: Opcode = Opcode(1, 1, 0, 0x28);
const OR: Opcode = Opcode(1, 1, 0, 0x56);
const UNORDERED: u8 = 3;

#[derive(Clone, Copy)]
enum Place {
    Register(u8),
    /// A pointer's register, and an index from it.
    Memory(u8, usize),
}

#[derive(Clone, Copy)]
struct Value {
    register: Option<u8>,
    /// Where it is in memory, if it is.
    home: Option<Place>,
    /// The next instruction that reads it.
    next_use: u32,
}

struct Assembler {
    code: Vec<u8>,
    pointers: Vec<u8>,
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
    let calls = tape.body.iter().any(|step| matches!(step.code, Code::Call(_)));
    let mut assembler = Assembler::new(tape, if calls { PRESERVED } else { ARGUMENTS });
    let later_uses = assembler.find_uses(tape);
    let mut stores = tape.stores.clone();
    stores.sort_by_key(|&(slot, _)| (assembler.computed[slot as usize], slot));
    let mut stores = stores.into_iter().peekable();

    assembler.load_stacked_pointers(0);
    if calls {
        assembler.preserve_pointers();
    }
    while let Some((slot, port)) = stores.next_if(|&(slot, _)| !assembler.computed[slot as usize]) {
        assembler.fetch(SCRATCH, slot);
        assembler.emit(STORE, SCRATCH, 0, assembler.port(port));
    }
    for (step, later) in tape.body.iter().zip(later_uses) {
        let register = assembler.instruction(step, later);
        let mut home = None;
        while let Some((_, port)) = stores.next_if(|&(slot, _)| slot == step.result) {
            home = Some(assembler.port(port));
            assembler.emit(STORE, register, 0, assembler.port(port));
        }
        assembler.retire(step, later, register, home);
    }
    if calls {
        assembler.restore_registers();
    }
    assembler.code.push(0xC3);
    assembler.code
}

impl Assembler {
    fn new(tape: &Tape, pointers: [u8; 6]) -> Self {
        let home = |slot| Some(Place::Memory(pointers[0], slot));
        let value = |slot| Value { register: None, home: home(slot), next_use: NEVER };
        let mut assembler = Self {
            code: Vec::with_capacity(16 * tape.body.len()),
            pointers: [&pointers[..], &STACKED].concat(),
            values: (0..tape.slots).map(value).collect(),
            held: Default::default(),
            spare: tape.body.iter().rev().map(|step| step.result as usize).collect(),
            computed: vec![false; tape.slots],
        };
        tape.body.iter().for_each(|step| assembler.computed[step.result as usize] = true);
        for &(slot, port) in &tape.loads {
            assembler.values[slot as usize].home = Some(assembler.port(port));
        }
        assembler
    }

    fn port(&self, port: Port) -> Place {
        Place::Memory(self.pointers[1 + port.slice], port.index)
    }

    /// Notes each value's first use, and returns for each instruction its operands' next ones.
    fn find_uses(&mut self, tape: &Tape) -> Vec<[u32; 3]> {
        let mut later = vec![[NEVER; 3]; tape.body.len()];
        for (place, step) in tape.body.iter().enumerate().rev() {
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
            self.emit(COMPARE, SCRATCH, first, second);
            self.code.push(UNORDERED);
        }
        self.emit(scalar(byte), result, first, second);
        if keeps_nan {
            self.emit(OR, result, result, Place::Register(SCRATCH));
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
        self.emit(Opcode(1, 2, 1, form | kind), result, second, self.place(operands[y]));
        result
    }

    fn call(&mut self, routine: Routine, step: &Instruction, later: [u32; 3]) -> u8 {
        let [a, b, _] = step.operands;
        let dying = |slot: u32| (0..3).any(|k| step.operands[k] == slot && later[k] == NEVER);
        for slot in self.held.into_iter().flatten().filter(|&slot| !dying(slot)) {
            self.save(slot);
        }
        self.fetch(SCRATCH, b);
        self.fetch(0, a);
        self.emit(COPY, 1, 0, Place::Register(SCRATCH));
        (0..SCRATCH).for_each(|register| self.forget(register));
        // mov rax, routine; call rax
        self.code.extend([0x48, 0xB8]);
        self.code.extend((routine as usize as u64).to_le_bytes());
        self.code.extend([0xFF, 0xD0]);
        self.load_stacked_pointers(PRESERVED.len() as u8 + 1);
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
                && pointer == self.pointers[0]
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
        self.emit(
            if matches!(place, Place::Register(_)) { COPY } else { LOAD },
            register,
            0,
            place,
        );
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
            let home = Place::Memory(self.pointers[0], index);
            self.emit(STORE, register, 0, home);
            self.values[slot as usize].home = Some(home);
        }
        register
    }

    fn forget(&mut self, register: u8) {
        if let Some(slot) = self.held[register as usize].take() {
            self.values[slot as usize].register = None;
        }
    }

    /// Encodes `opcode register, second, last`. An instruction without `second` takes 0.
    fn emit(
        &mut self,
        Opcode(prefix, map, wide, byte): Opcode,
        register: u8,
        second: u8,
        last: Place,
    ) {
        let (Place::Register(base) | Place::Memory(base, _)) = last;
        let high_register = (!register & 8) << 4;
        let tail = (!second & 15) << 3 | prefix;
        if map == 1 && base < 8 {
            self.code.extend([0xC5, high_register | tail, byte]);
        } else {
            self.code.extend([
                0xC4,
                high_register | 0x40 | (!base & 8) << 2 | map,
                wide << 7 | tail,
                byte,
            ]);
        }
        let fields = (register & 7) << 3 | base & 7;
        let Place::Memory(_, index) = last else { return self.code.push(0xC0 | fields) };
        let near = index < 16;
        self.code.push(if near { 0x40 } else { 0x80 } | fields);
        if base & 7 == 4 {
            self.code.push(0x24);
        }
        self.code.extend(&(index as u32 * 8).to_le_bytes()[..if near { 1 } else { 4 }]);
    }

    /// Loads the pointers that lie past the return address and so many pushed registers.
    fn load_stacked_pointers(&mut self, pushed: u8) {
        for (place, register) in (pushed + 1..).zip(STACKED) {
            // mov register, [rsp + 8 place]
            self.code.extend([0x4C, 0x8B, 0x44 | (register & 7) << 3, 0x24, 8 * place]);
        }
    }

    fn preserve_pointers(&mut self) {
        for (from, to) in ARGUMENTS.into_iter().zip(PRESERVED) {
            // push to; mov to, from
            self.code.extend([0x40 | to >> 3, 0x50 | to & 7]);
            self.code.extend([
                0x48 | (from >> 3) << 2 | to >> 3,
                0x89,
                0xC0 | (from & 7) << 3 | to & 7,
            ]);
        }
        // push rax, which aligns the stack for calls.
        self.code.push(0x50);
    }

    fn restore_registers(&mut self) {
        self.code.push(0x58);
        for register in PRESERVED.into_iter().rev() {
            self.code.extend([0x40 | register >> 3, 0x58 | register & 7]);
        }
    }
}
