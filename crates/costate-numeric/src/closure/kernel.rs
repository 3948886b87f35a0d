//! A tape with its machine code, and the only place that runs such code.
#![allow(unsafe_code)]

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, LazyLock};

use memmap2::MmapMut;

use super::graph::{Graph, Id, Port};
use super::tape::Tape;
use super::x86;

/// The most slices that a kernel takes, inputs and outputs together.
pub(super) const SLICES: usize = 7;

/// Machine code takes the frame and then the slices.
type Entry = unsafe extern "C" fn(Slice, Slice, Slice, Slice, Slice, Slice, Slice, Slice);
type Slice = *mut f64;

/// What runs a closure's tape. All give the same results, to the last bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// Machine code: Costate's own on x86-64, where it needs AVX and FMA, and Cranelift's elsewhere.
    Native,
    /// Cranelift's machine code on any processor, so that it can be tested on x86-64.
    #[cfg(test)]
    Cranelift,
    /// The interpreter, which is also used wherever there is no machine code, as on a system that
    /// refuses executable memory.
    Interpreter,
}

impl Default for Backend {
    /// [`Backend::Native`], unless `COSTATE_BACKEND` is `interpreter`.
    fn default() -> Self {
        static CHOSEN: LazyLock<Backend> =
            LazyLock::new(|| match std::env::var("COSTATE_BACKEND").as_deref() {
                Ok("interpreter") => Backend::Interpreter,
                _ => Backend::Native,
            });
        *CHOSEN
    }
}

/// Whatever keeps machine code in memory until it is dropped.
pub(super) type Executable = Box<dyn Send + Sync + RefUnwindSafe + UnwindSafe>;

fn compile(tape: &Tape, backend: Backend) -> Option<(Entry, Executable)> {
    let (start, memory) = match backend {
        Backend::Native if x86::is_supported() => {
            let code = x86::assemble(tape);
            let mut memory = MmapMut::map_anon(code.len()).ok()?;
            memory.copy_from_slice(&code);
            let memory = memory.make_exec().ok()?;
            (memory.as_ptr(), Box::new(memory) as Executable)
        }
        #[cfg(not(all(target_arch = "x86_64", unix)))]
        Backend::Native => super::cranelift::compile(tape)?,
        #[cfg(test)]
        Backend::Cranelift => super::cranelift::compile(tape)?,
        _ => return None,
    };
    // SAFETY: both compilers put a C function of eight pointers at `start`, in executable memory.
    Some((unsafe { std::mem::transmute::<*const u8, Entry>(start) }, memory))
}

struct Compiled {
    tape: Tape,
    backend: Backend,
    code: Option<(Entry, Executable)>,
}

/// A compiled function from `I` slices to `O` slices. Clones share the code.
#[derive(Clone)]
pub(crate) struct Kernel<const I: usize, const O: usize> {
    compiled: Arc<Compiled>,
    /// The least length of each slice.
    lengths: [usize; SLICES],
}

impl<const I: usize, const O: usize> Kernel<I, O> {
    /// Compiles the nodes that fill each output slice.
    pub fn new(graph: &Graph, outputs: [&[Id]; O]) -> Self {
        Self::on(Backend::default(), graph, outputs)
    }

    pub fn on(backend: Backend, graph: &Graph, outputs: [&[Id]; O]) -> Self {
        const { assert!(I + O <= SLICES) };
        let mut stores = Vec::new();
        for (slice, nodes) in (I..).zip(outputs) {
            stores.extend(nodes.iter().enumerate().map(|(index, &id)| (id, Port { slice, index })));
        }
        let tape = Tape::new(graph, &stores);
        assert!(tape.loads.iter().all(|(_, port)| port.slice < I), "an input slice is missing");
        Self::of(tape, backend)
    }

    /// The same function for [`LANES`](super::LANES) problems at once, each to the last bit. They
    /// share the first slice. In the others, and in the parameters, their values lie side by side.
    pub fn widened(&self) -> Self {
        const { assert!(I > 0, "the shared slice is an input") };
        Self::of(self.compiled.tape.widened(), self.compiled.backend)
    }

    fn of(tape: Tape, backend: Backend) -> Self {
        let mut lengths = [0; SLICES];
        for &(_, port) in tape.loads.iter().chain(&tape.stores) {
            lengths[port.slice] = lengths[port.slice].max(tape.in_slice(port, tape.lanes - 1) + 1);
        }
        // Machine code reaches memory by 32-bit offsets.
        let reachable = lengths.into_iter().chain([tape.frame_length()]).all(|n| n < 1 << 27);
        let code = if reachable { compile(&tape, backend) } else { None };
        Self { compiled: Arc::new(Compiled { tape, backend, code }), lengths }
    }

    pub fn is_machine_code(&self) -> bool {
        self.compiled.code.is_some()
    }

    /// The operations in one call.
    pub fn operations(&self) -> usize {
        self.compiled.tape.body.len()
    }

    /// The kernel at these values of its parameters.
    pub fn bind(&self, parameters: &[f64]) -> Bound<I, O> {
        let entry = self.compiled.code.as_ref().map(|&(entry, _)| entry);
        let frame = vec![0.0; self.compiled.tape.frame_length()].into_boxed_slice();
        let mut bound = Bound { kernel: self.clone(), entry, frame };
        bound.rebind(parameters);
        bound
    }
}

impl<const I: usize, const O: usize> fmt::Debug for Kernel<I, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Kernel({} operations)", self.operations())
    }
}

/// A kernel with values for its parameters, and room to work.
#[derive(Clone, Debug)]
pub(crate) struct Bound<const I: usize, const O: usize> {
    kernel: Kernel<I, O>,
    entry: Option<Entry>,
    frame: Box<[f64]>,
}

impl<const I: usize, const O: usize> Bound<I, O> {
    pub fn rebind(&mut self, parameters: &[f64]) {
        self.kernel.compiled.tape.prepare(parameters, &mut self.frame);
    }

    /// Fills the start of each output slice.
    #[inline(always)]
    pub fn run(&mut self, inputs: [&[f64]; I], mut outputs: [&mut [f64]; O]) {
        let Some(entry) = self.entry else {
            return self.kernel.compiled.tape.interpret(&mut self.frame, &inputs, &mut outputs);
        };
        let mut pointers = [std::ptr::null_mut(); SLICES];
        for (slice, input) in inputs.iter().enumerate() {
            assert!(input.len() >= self.kernel.lengths[slice], "an input is too short");
            pointers[slice] = input.as_ptr().cast_mut();
        }
        for (slice, output) in outputs.iter_mut().enumerate() {
            assert!(output.len() >= self.kernel.lengths[I + slice], "an output is too short");
            pointers[I + slice] = output.as_mut_ptr();
        }
        let [a, b, c, d, e, f, g] = pointers;
        // SAFETY: `self.kernel` keeps the code alive. It touches only the frame, which has the
        // length that the tape asks for, and the tape's ports, which were checked just above. It
        // writes to no input.
        unsafe { entry(self.frame.as_mut_ptr(), a, b, c, d, e, f, g) }
    }
}
