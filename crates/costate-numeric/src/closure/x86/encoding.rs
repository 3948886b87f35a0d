//! The bytes of x86-64 instructions, and the System V calling convention.

use crate::closure::tape::Routine;

/// The registers that the first six pointers arrive in: rdi, rsi, rdx, rcx, r8, r9.
const ARGUMENTS: [u8; 6] = [7, 6, 2, 1, 8, 9];
/// Where they are kept while routines are called: rbx, rbp, r12 to r15.
const PRESERVED: [u8; 6] = [3, 5, 12, 13, 14, 15];
/// The registers for the last two pointers, which arrive on the stack: r10, r11.
const STACKED: [u8; 2] = [10, 11];

/// A VEX instruction: the implied prefix, the opcode map, the W bit and the opcode.
#[derive(Clone, Copy)]
pub(super) struct Opcode(u8, u8, u8, u8);

/// An operation on one number, such as `vaddsd`.
pub(super) const fn scalar(byte: u8) -> Opcode {
    Opcode(3, 1, 0, byte)
}

/// A fused multiplication and addition of single numbers, such as `vfmadd231sd`.
pub(super) const fn fused(byte: u8) -> Opcode {
    Opcode(1, 2, 1, byte)
}

pub(super) const LOAD: Opcode = scalar(0x10);
pub(super) const STORE: Opcode = scalar(0x11);
pub(super) const COMPARE: Opcode = scalar(0xC2);
pub(super) const COPY: Opcode = Opcode(1, 1, 0, 0x28);
pub(super) const OR: Opcode = Opcode(1, 1, 0, 0x56);
pub(super) const BROADCAST: Opcode = Opcode(1, 2, 0, 0x19);
/// The bit beside the prefix that makes an instruction work on 256 bits.
const LONG: u8 = 4;

impl Opcode {
    /// The same operation on four numbers. A fused one, which alone sets W, is one opcode lower.
    fn packed(self) -> Self {
        let Self(_, map, wide, byte) = self;
        Self(1 | LONG, map, wide, byte - wide)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    Register(u8),
    /// A pointer's register, and how many numbers lie between it and the place.
    Memory(u8, usize),
}

/// The code of a function of eight pointers.
pub(super) struct Function {
    code: Vec<u8>,
    is_packed: bool,
    calls: bool,
}

impl Function {
    /// Starts a function whose operations work on four numbers if `is_packed`, and which may call
    /// routines if `calls`.
    pub fn new(operations: usize, is_packed: bool, calls: bool) -> Self {
        let mut function = Self { code: Vec::with_capacity(16 * operations), is_packed, calls };
        function.load_stacked_pointers(0);
        if calls {
            function.preserve_pointers();
        }
        function
    }

    /// The register that holds a pointer.
    pub fn pointer(&self, place: usize) -> u8 {
        let first = if self.calls { PRESERVED } else { ARGUMENTS };
        first.get(place).copied().unwrap_or_else(|| STACKED[place - first.len()])
    }

    /// Encodes `opcode register, second, last` for every lane. Without a `second` it takes 0.
    pub fn emit(&mut self, opcode: Opcode, register: u8, second: u8, last: Place) {
        let opcode = if self.is_packed { opcode.packed() } else { opcode };
        self.emit_single(opcode, register, second, last);
    }

    /// The same for one number, however many lanes there are.
    pub fn emit_single(&mut self, opcode: Opcode, register: u8, second: u8, last: Place) {
        let Opcode(prefix, map, wide, byte) = opcode;
        let (Place::Register(base) | Place::Memory(base, _)) = last;
        let high_register = (!register & 8) << 4;
        let tail = (!second & 15) << 3 | prefix;
        if map == 1 && base < 8 {
            self.code.extend([0xC5, high_register | tail, byte]);
        } else {
            let head = high_register | 0x40 | (!base & 8) << 2 | map;
            self.code.extend([0xC4, head, wide << 7 | tail, byte]);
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

    /// Adds the constant operand of the last instruction.
    pub fn immediate(&mut self, byte: u8) {
        self.code.push(byte);
    }

    /// Calls a routine of registers 0 and 1, which leaves only its result, in register 0.
    pub fn call(&mut self, routine: Routine) {
        self.clear_upper_halves();
        // mov rax, routine; call rax
        self.code.extend([0x48, 0xB8]);
        self.code.extend((routine as usize as u64).to_le_bytes());
        self.code.extend([0xFF, 0xD0]);
        self.load_stacked_pointers(PRESERVED.len() as u8 + 1);
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.clear_upper_halves();
        if self.calls {
            // pop rax, and then each preserved register
            self.code.push(0x58);
            for register in PRESERVED.into_iter().rev() {
                self.code.extend([0x40 | register >> 3, 0x58 | register & 7]);
            }
        }
        self.code.push(0xC3);
        self.code
    }

    /// `vzeroupper`, without which code that is not AVX runs slowly afterwards.
    fn clear_upper_halves(&mut self) {
        if self.is_packed {
            self.code.extend([0xC5, 0xF8, 0x77]);
        }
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
            let prefix = 0x48 | (from >> 3) << 2 | to >> 3;
            self.code.extend([prefix, 0x89, 0xC0 | (from & 7) << 3 | to & 7]);
        }
        // push rax, which aligns the stack for calls.
        self.code.push(0x50);
    }
}
