//! Owning wrappers around FLINT, and the only unsafe code in this crate.
//!
//! FLINT aborts on a bad argument, so each wrapper checks its own first. Bounds on the work are
//! the callers' job.
//!
//! The safety notes rest on one invariant: the `raw` field of a wrapper is initialised by its
//! constructor, cleared once by its `Drop`, and written only through `&mut`. FLINT's structures
//! hold no pointer into themselves, so they may move. Its allocator accepts a number freed by
//! another thread, and it does not write through `const` arguments, so they are `Send` and `Sync`.

#![allow(unsafe_code)]

mod ball;
mod matrix;
mod roots;
mod scalar;
mod sparse;
mod univariate;

pub use ball::Ball;
pub(crate) use matrix::Dense;
pub(crate) use sparse::{Context, Sparse};
pub use univariate::Univariate;

/// Frees FLINT's caches when a thread that used it ends.
struct Caches;

impl Drop for Caches {
    fn drop(&mut self) {
        // SAFETY: this frees only the calling thread's caches, which FLINT refills on demand.
        unsafe { flint3_sys::flint_cleanup() }
    }
}

thread_local!(static CACHES: Caches = const { Caches });

/// A blank structure for FLINT to initialise. Every wrapper starts here.
fn blank<T: Default>() -> T {
    // This fails only while the thread is ending, when there is nothing left to register.
    let _ = CACHES.try_with(|_| ());
    T::default()
}
