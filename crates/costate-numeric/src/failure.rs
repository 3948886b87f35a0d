//! Why a numerical analysis has no result, and how to stop one from outside.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use costate_model::{Diagnostic, Diagnostics};

/// Why a numerical analysis has no result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Failure {
    /// The model or an option is wrong, or past a stated limit.
    Input(Diagnostics),
    /// The input is sound, but it blew up, is infeasible or did not converge.
    NoAnswer(Diagnostic),
    /// An [`Interrupt`] stopped the work.
    Interrupted,
}

impl From<Diagnostics> for Failure {
    fn from(diagnostics: Diagnostics) -> Self {
        Self::Input(diagnostics)
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(diagnostic.into())
    }
}

impl Failure {
    /// The cause in a line, without its place or hints.
    pub fn reason(&self) -> String {
        match self {
            Self::Input(all) => all.iter().map(|one| &*one.message).collect::<Vec<_>>().join("; "),
            Self::NoAnswer(one) => one.message.clone(),
            Self::Interrupted => self.to_string(),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(diagnostics) => diagnostics.fmt(f),
            Self::NoAnswer(diagnostic) => diagnostic.fmt(f),
            Self::Interrupted => f.write_str("stopped before there was an answer"),
        }
    }
}

impl std::error::Error for Failure {}

/// Stops long work from another thread, or at a deadline. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Interrupt {
    raised: Arc<AtomicBool>,
    deadline: Option<Instant>,
}

impl Interrupt {
    /// One that also raises itself when `limit` has passed.
    pub fn after(limit: Duration) -> Self {
        Self { deadline: Instant::now().checked_add(limit), ..Self::default() }
    }

    /// Asks the work to stop.
    pub fn raise(&self) {
        self.raised.store(true, Ordering::Relaxed);
    }

    /// Whether the work may go on.
    ///
    /// # Errors
    /// [`Failure::Interrupted`] once raised or past the deadline.
    pub fn check(&self) -> Result<(), Failure> {
        let late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if late || self.raised.load(Ordering::Relaxed) { Err(Failure::Interrupted) } else { Ok(()) }
    }
}
