//! A tape as machine code for any processor that Cranelift knows.
#![allow(unsafe_code)]

use std::sync::Mutex;

use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, SigRef, Signature, Value, types};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use super::kernel::{Executable, SLICES};
use super::tape::{Code, Tape};

/// The longest body to compile. Cranelift's time grows faster than a block's length.
const LONGEST: usize = 60_000;

/// A module that frees its code when it is dropped. The mutex only makes it `Sync`.
struct Owner(Mutex<Option<JITModule>>);

impl Drop for Owner {
    fn drop(&mut self) {
        if let Ok(Some(module)) = self.0.get_mut().map(Option::take) {
            // SAFETY: the one pointer into the module is dropped together with this.
            unsafe { module.free_memory() };
        }
    }
}

/// The tape's body as a C function of the frame and the slices: its start, and its memory.
pub(super) fn compile(tape: &Tape) -> Option<(*const u8, Executable)> {
    let mut module = module_for(tape)?;
    let start = define(&mut module, tape);
    let memory = Box::new(Owner(Mutex::new(Some(module))));
    Some((start?, memory))
}

fn define(module: &mut JITModule, tape: &Tape) -> Option<*const u8> {
    let mut context = module.make_context();
    let target = module.target_config();
    context.func.signature.params = vec![AbiParam::new(target.pointer_type()); 1 + SLICES];
    let id = module.declare_anonymous_function(&context.func.signature).ok()?;
    let mut scratch = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
    translate(tape, &mut builder, module.make_signature());
    builder.finalize(target);
    module.define_function(id, &mut context).ok()?;
    module.finalize_definitions().ok()?;
    Some(module.get_finalized_function(id))
}

/// An empty module for this processor, if Cranelift knows it and the tape is short enough.
fn module_for(tape: &Tape) -> Option<JITModule> {
    if tape.body.len() * tape.lanes > LONGEST || cranelift_native::builder().is_err() {
        return None;
    }
    let flags = [("opt_level", "none"), ("enable_verifier", "false")];
    let mut builder = JITBuilder::with_flags(&flags, default_libcall_names()).ok()?;
    // A processor without FMA calls this, which a static binary cannot look up by name.
    builder.symbol("fma", fused as *const u8);
    Some(JITModule::new(builder))
}

extern "C" fn fused(a: f64, b: f64, c: f64) -> f64 {
    a.mul_add(b, c)
}

fn translate(tape: &Tape, builder: &mut FunctionBuilder<'_>, mut routine: Signature) {
    let block = builder.create_block();
    builder.append_block_params_for_function_params(block);
    builder.switch_to_block(block);
    builder.seal_block(block);
    let pointers = builder.block_params(block).to_vec();
    routine.params = vec![AbiParam::new(types::F64); 2];
    routine.returns = vec![AbiParam::new(types::F64)];
    let routine = builder.import_signature(routine);
    for lane in 0..tape.lanes {
        translate_lane(tape, lane, builder, &pointers, routine);
    }
    builder.ins().return_(&[]);
}

fn translate_lane(
    tape: &Tape,
    lane: usize,
    builder: &mut FunctionBuilder<'_>,
    pointers: &[Value],
    routine: SigRef,
) {
    let address = builder.func.dfg.value_type(pointers[0]);
    let mut homes: Vec<_> =
        (0..tape.slots as u32).map(|slot| (pointers[0], tape.in_frame(slot, lane))).collect();
    for &(slot, port) in &tape.loads {
        homes[slot as usize] = (pointers[1 + port.slice], tape.in_slice(port, lane));
    }
    let mut values: Vec<Option<Value>> = vec![None; tape.slots];
    // What is in memory is loaded afresh for each use, which keeps registers free.
    let read = |builder: &mut FunctionBuilder<'_>, values: &[Option<Value>], slot: u32| {
        let (pointer, index) = homes[slot as usize];
        let load =
            || builder.ins().load(types::F64, MemFlagsData::trusted(), pointer, 8 * index as i32);
        values[slot as usize].unwrap_or_else(load)
    };
    for step in &tape.body {
        let [mut a, b, mut c] = step.operands.map(|slot| read(builder, &values, slot));
        match step.code {
            Code::MulSub => c = builder.ins().fneg(c),
            Code::SubMul => a = builder.ins().fneg(a),
            _ => {}
        }
        values[step.result as usize] = Some(match step.code {
            Code::Add => builder.ins().fadd(a, b),
            Code::Sub => builder.ins().fsub(a, b),
            Code::Mul => builder.ins().fmul(a, b),
            Code::Div => builder.ins().fdiv(a, b),
            Code::Sqrt => builder.ins().sqrt(a),
            Code::Min => builder.ins().fmin(a, b),
            Code::Max => builder.ins().fmax(a, b),
            Code::MulAdd | Code::MulSub | Code::SubMul => builder.ins().fma(a, b, c),
            Code::Call(function) => {
                let callee = builder.ins().iconst(address, function as usize as i64);
                let call = builder.ins().call_indirect(routine, callee, &[a, b]);
                builder.inst_results(call)[0]
            }
        });
    }
    for &(slot, port) in &tape.stores {
        let value = read(builder, &values, slot);
        let offset = 8 * tape.in_slice(port, lane) as i32;
        builder.ins().store(MemFlagsData::trusted(), value, pointers[1 + port.slice], offset);
    }
}
