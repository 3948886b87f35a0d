//! Symbolic and numeric analysis of ODE models with controls.
//!
//! Load a [`Model`], derive its [`OptimalitySystem`], compile any formulas to a [`Closure`], and
//! find the optimum with a [`Solver`]. Analyses return typed results and print nothing.
//!
//! ```
//! use costate::{Closure, Inputs, Model, OptimalitySystem, SolveOptions, Solver};
//!
//! let model = Model::parse("decay.toml", r#"
//!     [states]
//!     x = 1
//!     [parameters]
//!     w = 1
//!     [controls]
//!     u = {}
//!     [equations]
//!     x = "u"
//!     [objective]
//!     minimize = "x^2 + w*u^2"
//!     [time]
//!     end = 1
//! "#)?;
//!
//! // Derive.
//! let system = OptimalitySystem::derive(&model).ok_or("no objective")?;
//! let control = system.controls[0].law.unclamped().ok_or("no closed form")?;
//! assert_eq!(system.costate_rates[0].to_string(), "-2*x");
//! assert_eq!(control.to_string(), "-lambda_x/(2*w)");
//!
//! // Compile the control as a function of the costate. Parameters stay inputs.
//! let inputs = Inputs::of(&model)?;
//! let closure = Closure::of_model(&model, &[control.clone()], &system.costates);
//! let mut value = [0.0];
//! closure.bind(&inputs.parameters).eval(&[3.0], &mut value);
//! assert_eq!(value, [-1.5]);
//!
//! // Solve. The exact optimum is tanh 1.
//! let solution = Solver::new(&model)?.solve(&inputs, &SolveOptions::default())?;
//! assert!((solution.objective - 1f64.tanh()).abs() < 1e-6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Report`] runs every analysis, and its [`Document`] renders as text, LaTeX, Markdown or HTML.
//!
//! ```
//! use costate::stability::{System, threshold};
//! use costate::{Example, Format, RenderOptions, Report, ReportOptions, Section};
//!
//! let model = Example::named("sir_closed")?.model()?.with_settings(&["beta=0.8"])?;
//! let r0 = threshold(&System::of(&model)?).ok().and_then(|threshold| threshold.value);
//! assert!(r0.is_some_and(|r0| (r0 - 4.0).abs() < 1e-12));
//!
//! let mut options = ReportOptions::default();
//! options.sections = vec![Section::R0];
//! let latex = Report::of(&model, &options)?.document.render(&RenderOptions::new(Format::Latex));
//! assert!(latex.contains(r"\frac{\beta}{\gamma}"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! What this crate exports keeps working in later releases. The `costate-*` crates behind it are
//! its parts, and may change.

mod examples;
mod report;

pub use costate_algebra::{Definitions, Expr, Symbol};
pub use costate_model::{Diagnostic, Diagnostics, Model, Severity, Source, Span};
pub use costate_numeric::{
    Closure, Evaluator, Failure, Inputs, Interrupt, Method, Path, SimulateOptions, Simulation,
    Simulator, Solution, SolveOptions, Solver,
};
pub use costate_report::{Document, Format, Language, RenderOptions};
pub use costate_symbolic::pontryagin::{OptimalitySystem, jacobian};
pub use examples::Example;
pub use report::{Report, ReportOptions, Section};

/// The parts of a [`Model`].
pub mod model {
    pub use costate_model::{
        Constraint, Control, End, Epidemic, FinalCondition, Objective, Output, Parameter, Relation,
        Scenario, Sense, State, Time, Values,
    };
}

/// The parts of an [`OptimalitySystem`], and the choices in how it is shown.
pub mod derivation {
    pub use costate_report::layout::derive::Options;
    pub use costate_report::layout::model::Extent;
    pub use costate_symbolic::pontryagin::{
        ConstraintOrder, ControlCondition, CostateNames, Curvature, EndCondition, FinalBound, Law,
        PathCondition, SingularArc, SingularControl,
    };
}

/// The parts of a [`Solution`].
pub mod solution {
    pub use costate_numeric::{Baseline, ConstraintActivity, ControlArc, Evidence, Regime, Stop};
}

/// Equilibria, R0 and local stability.
pub mod stability {
    pub use costate_symbolic::stability::{
        Completeness, Equilibria, Equilibrium, Kind, NoThreshold, Spectrum, Stability, System,
        Threshold, Verdict, equilibria, stability, threshold,
    };
}

/// Judging a derivation made by hand.
pub mod check {
    pub use costate_check::{Claim, Fault, Review, Slip, Subject, Verdict, check_file, check_text};
}
