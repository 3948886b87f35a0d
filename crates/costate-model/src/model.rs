//! A checked model. Its parts keep the file's order, and the places they came from.

use costate_algebra::{Definitions, Expr, Symbol};
use rustc_hash::FxHashMap;

use crate::{Diagnostic, Source, Span};

/// An ODE model, with everything else that its file says.
///
/// Expressions use the declared names, the definitions' names and [`Time::symbol`]. Values
/// (`initial`, `value`, bounds, times) are expressions in parameters; [`Model::values`] works
/// them out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// The title, for reports.
    pub title: Option<String>,
    /// Where the model was published, for reports.
    pub source: Option<String>,
    /// The states with their equations. There is at least one.
    pub states: Vec<State>,
    /// The parameters.
    pub parameters: Vec<Parameter>,
    /// The controls.
    pub controls: Vec<Control>,
    /// The named expressions.
    pub definitions: Definitions,
    /// What switches on R0.
    pub epidemic: Option<Epidemic>,
    /// What the controls are to achieve.
    pub objective: Option<Objective>,
    /// The horizon.
    pub time: Time,
    /// What is required of states at the end.
    pub final_conditions: Vec<FinalCondition>,
    /// Inequalities that hold along the path.
    pub constraints: Vec<Constraint>,
    /// What is observed.
    pub outputs: Vec<Output>,
    /// Named sets of other values.
    pub scenarios: Vec<Scenario>,
    /// The file, which the spans index.
    pub file: Source,
    /// The warnings and notes from reading it.
    pub remarks: Vec<Diagnostic>,
    /// Where each name's value or body is, without its quotes.
    pub(crate) value_spans: FxHashMap<Symbol, Span>,
}

/// A state and its equation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct State {
    /// Its name.
    pub symbol: Symbol,
    /// The right-hand side of its equation.
    pub rate: Expr,
    /// Its value at the start.
    pub initial: Option<Expr>,
    /// What it stands for.
    pub about: Option<String>,
    /// Its unit.
    pub unit: Option<String>,
    /// Where it is declared.
    pub span: Span,
    /// Where its equation is.
    pub rate_span: Span,
}

/// A parameter. It is a symbol in every formula, even if its value uses other parameters.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name.
    pub symbol: Symbol,
    /// Its value.
    pub value: Option<Expr>,
    /// The least and greatest plausible values, for sampling.
    pub range: Option<(Expr, Expr)>,
    /// What it stands for.
    pub about: Option<String>,
    /// Its unit.
    pub unit: Option<String>,
    /// Where it is declared.
    pub span: Span,
}

/// A control.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Control {
    /// Its name.
    pub symbol: Symbol,
    /// Its lower bound.
    pub min: Option<Expr>,
    /// Its upper bound.
    pub max: Option<Expr>,
    /// Its value without control: as given, or else 0 clamped to the bounds.
    pub baseline: Expr,
    /// What it stands for.
    pub about: Option<String>,
    /// Where it is declared.
    pub span: Span,
}

/// The infected part of a model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Epidemic {
    /// The infected states, as indices into [`Model::states`], in the order given.
    pub infected: Vec<usize>,
    /// The user's own split: the rate of new infections into each state listed, and none elsewhere.
    pub new_infections: Option<Vec<(usize, Expr)>>,
    /// Where the list of infected states is.
    pub span: Span,
}

/// Whether less or more is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    /// A cost.
    Minimize,
    /// A gain.
    Maximize,
}

/// J = ∫ running dt + terminal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Objective {
    /// Whether J is minimised or maximised.
    pub sense: Sense,
    /// The integrand; 0 if there is none.
    pub running: Expr,
    /// The cost at the end, in states, parameters and time; 0 if there is none.
    pub terminal: Expr,
    /// Where the objective is.
    pub span: Span,
}

/// The horizon.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Time {
    /// The symbol for time: `t`, unless the model declares that name for something else.
    pub symbol: Symbol,
    /// The first time.
    pub start: Expr,
    /// The last time.
    pub end: Option<End>,
    /// The unit of time.
    pub unit: Option<String>,
    /// Where the last time is given.
    pub span: Span,
}

/// The last time.
#[derive(Clone, Debug)]
pub enum End {
    /// A given time.
    Fixed(Expr),
    /// A time that the solver chooses.
    Free {
        /// Where the search starts, and where a simulation ends.
        guess: Expr,
        /// The earliest time allowed.
        min: Option<Expr>,
        /// The latest time allowed.
        max: Option<Expr>,
    },
}

/// How the left side of a condition stands to the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// =
    Equal,
    /// ≤
    AtMost,
    /// ≥
    AtLeast,
}

/// A required final value of a state, or a bound on it. A state may have two bounds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FinalCondition {
    /// The state, as an index into [`Model::states`].
    pub state: usize,
    /// How the state must stand to the target.
    pub relation: Relation,
    /// The target, in parameters and time.
    pub target: Expr,
    /// Where the condition is.
    pub span: Span,
}

/// An inequality `lesser ≤ greater` that holds along the path.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Constraint {
    /// Its name. The two halves of `a <= x <= b` share one.
    pub name: String,
    /// The smaller side.
    pub lesser: Expr,
    /// The larger side.
    pub greater: Expr,
    /// Where it is.
    pub span: Span,
}

/// An observed expression.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// Its name.
    pub name: String,
    /// What is observed.
    pub expr: Expr,
    /// Where it is.
    pub span: Span,
}

impl Output {
    /// An output that is not in the file.
    pub fn new(name: &str, expr: Expr) -> Self {
        Self { name: name.to_owned(), expr, span: Span::default() }
    }
}

/// Values that replace the file's.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scenario {
    /// Its name.
    pub name: String,
    /// New values of parameters, controls' baselines and initial states.
    pub values: Vec<(Symbol, Expr)>,
    /// Where it is.
    pub span: Span,
}

impl Model {
    /// The states' symbols.
    pub fn state_symbols(&self) -> Vec<Symbol> {
        self.states.iter().map(|state| state.symbol.clone()).collect()
    }

    /// The controls' symbols.
    pub fn control_symbols(&self) -> Vec<Symbol> {
        self.controls.iter().map(|control| control.symbol.clone()).collect()
    }

    /// The right-hand sides, as written.
    pub fn rates(&self) -> Vec<Expr> {
        self.states.iter().map(|state| state.rate.clone()).collect()
    }

    /// Every declared name: states, parameters, controls and definitions.
    pub fn declared(&self) -> impl Iterator<Item = &Symbol> {
        let states = self.states.iter().map(|state| &state.symbol);
        states
            .chain(self.parameters.iter().map(|parameter| &parameter.symbol))
            .chain(self.controls.iter().map(|control| &control.symbol))
            .chain(self.definitions.iter().map(|(name, _)| name))
    }

    /// Whether time appears in an equation.
    pub fn depends_on_time(&self) -> bool {
        self.states.iter().any(|state| self.definitions.depends_on(&state.rate, &self.time.symbol))
    }

    /// Where the file gives a parameter's value or a state's initial value, quotes included.
    pub fn value_span(&self, name: &Symbol) -> Option<Span> {
        self.value_spans.get(name).map(|&span| self.with_quotes(span))
    }

    /// Where the file gives a fixed last time, quotes included.
    pub fn end_span(&self) -> Option<Span> {
        matches!(self.time.end, Some(End::Fixed(_))).then(|| self.with_quotes(self.time.span))
    }

    fn with_quotes(&self, span: Span) -> Span {
        let is_quote = |c: char| "\"'“”‘’„«»".contains(c);
        let text = self.file.text();
        let before = text[..span.start].trim_end_matches(is_quote).len();
        Span::new(before, text.len() - text[span.end..].trim_start_matches(is_quote).len())
    }

    /// An error that points into the model's file.
    pub fn error_at(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(&self.file, span)
    }
}
