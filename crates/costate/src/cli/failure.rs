//! How a command ends when it has no result, and its exit status.

use std::io::{IsTerminal, Write};

use costate_model::{Diagnostic, Diagnostics};

/// What a command returns.
pub type Outcome<T = ()> = Result<T, Failure>;

/// Why a command does not exit with 0.
pub enum Failure {
    /// A claim was not confirmed. The verdicts have been printed.
    Unconfirmed,
    /// Bad input, or input past a limit.
    Input(Diagnostics),
    /// Not converged, infeasible, or blown up.
    NoAnswer(Diagnostics),
    /// Whoever read the output has stopped reading.
    ClosedPipe,
}

impl Failure {
    /// Shows the messages, and gives the exit status.
    pub fn report(self) -> i32 {
        if let Self::Input(diagnostics) | Self::NoAnswer(diagnostics) = &self {
            diagnostics.iter().for_each(remark);
        }
        match self {
            Self::ClosedPipe => 0,
            Self::Unconfirmed => 1,
            Self::Input(_) => 2,
            Self::NoAnswer(_) => 3,
        }
    }
}

/// Shows a diagnostic on standard error.
pub fn remark(diagnostic: &Diagnostic) {
    let mut stream = std::io::stderr();
    let text = diagnostic.render(shows_colour(&stream));
    // There is nowhere left to report a failure to write here.
    let _ = writeln!(stream, "{}", text.trim_end());
}

pub fn shows_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

impl From<Diagnostics> for Failure {
    fn from(diagnostics: Diagnostics) -> Self {
        Self::Input(diagnostics)
    }
}

impl From<costate_numeric::Failure> for Failure {
    fn from(failure: costate_numeric::Failure) -> Self {
        match failure {
            costate_numeric::Failure::Input(diagnostics) => Self::Input(diagnostics),
            costate_numeric::Failure::NoAnswer(diagnostic) => Self::NoAnswer(diagnostic.into()),
            other => Self::NoAnswer(Diagnostic::error(other.to_string()).into()),
        }
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(diagnostic.into())
    }
}
