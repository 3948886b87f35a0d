//! What was found in a derivation.

use std::fmt;

use costate_algebra::{Expr, Symbol};
use costate_model::{Diagnostic, Source, Span};

/// The verdicts on a derivation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Review {
    /// The derivation, which the spans index.
    pub source: Source,
    /// The claims, in the order of the file. There is at least one.
    pub claims: Vec<Claim>,
    /// The order in which the derivation numbers states and costates, if it is not the model's.
    pub order: Option<Vec<Symbol>>,
    /// One formula from each display in which something was neither judged nor used.
    pub passed_over: Vec<Span>,
}

impl Review {
    /// Whether every claim is correct.
    pub fn is_confirmed(&self) -> bool {
        self.claims.iter().all(|claim| claim.verdict.is_correct())
    }
}

/// One thing that the derivation asserts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Claim {
    /// What it is about.
    pub subject: Subject,
    /// The line on which it starts, from 1.
    pub line: usize,
    /// Where it is.
    pub span: Span,
    /// The verdict. For a chain `a = b = c`, it is that on the first step that is not correct.
    pub verdict: Verdict,
    /// The steps that were judged, each with whether it is correct.
    pub steps: Vec<(Span, bool)>,
}

/// What a claim is about. It prints as `costate S` or `jacobian S,I`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Subject {
    /// The kind of claim.
    pub topic: Topic,
    /// The state or control; the row and column of an entry; or the coordinate of an equilibrium.
    pub names: Vec<Symbol>,
}

/// A kind of claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topic {
    /// The objective functional.
    Objective,
    /// The Hamiltonian.
    Hamiltonian,
    /// The equation of a state, or the rate of a total.
    Rate,
    /// The equation of a costate.
    Costate,
    /// A costate, or the Hamiltonian, at the final time.
    Transversality,
    /// ∂H/∂u, or an equation that says it is zero.
    Stationarity,
    /// Any other derivative.
    Derivative,
    /// An optimal control.
    Control,
    /// An entry of the Jacobian.
    Jacobian,
    /// The disease-free equilibrium.
    DiseaseFree,
    /// An equilibrium with infection.
    Endemic,
    /// An equilibrium of a model that is not an epidemic.
    Equilibrium,
    /// An entry of the matrix or vector of new infections.
    NewInfections,
    /// An entry of the matrix or vector of transfers.
    Transfers,
    /// An entry of V⁻¹.
    InverseTransfers,
    /// An entry of F V⁻¹.
    NextGeneration,
    /// The reproduction number.
    R0,
    /// A characteristic polynomial, or a factor of one.
    Characteristic,
    /// A named coefficient of a characteristic polynomial.
    Coefficient,
    /// An eigenvalue.
    Eigenvalue,
    /// The value of a parameter, or the initial value of a state.
    Value,
    /// A definition of the model's, or the steps of one of the user's own.
    Definition,
    /// A Lie derivative of an output.
    LieDerivative,
    /// A law that linearises an output.
    Feedback,
    /// An equation of the zero dynamics.
    ZeroDynamics,
    /// Any other equation in the model's names.
    Equation,
}

impl Topic {
    pub(crate) fn of<'s>(self, names: impl IntoIterator<Item = &'s Symbol>) -> Subject {
        Subject { topic: self, names: names.into_iter().cloned().collect() }
    }

    fn key(self) -> &'static str {
        match self {
            Self::Objective => "objective",
            Self::Hamiltonian => "hamiltonian",
            Self::Rate => "rate",
            Self::Costate => "costate",
            Self::Transversality => "transversality",
            Self::Stationarity => "stationarity",
            Self::Derivative => "derivative",
            Self::Control => "control",
            Self::Jacobian => "jacobian",
            Self::DiseaseFree => "equilibrium disease-free",
            Self::Endemic => "equilibrium endemic",
            Self::Equilibrium => "equilibrium other",
            Self::NewInfections => "F",
            Self::Transfers => "V",
            Self::InverseTransfers => "V-inverse",
            Self::NextGeneration => "next-generation",
            Self::R0 => "r0",
            Self::Characteristic => "characteristic",
            Self::Coefficient => "coefficient",
            Self::Eigenvalue => "eigenvalue",
            Self::Value => "value",
            Self::Definition => "definition",
            Self::LieDerivative => "lie-derivative",
            Self::Feedback => "feedback",
            Self::ZeroDynamics => "zero-dynamics",
            Self::Equation => "equation",
        }
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<&str> = self.names.iter().map(Symbol::name).collect();
        let key = self.topic.key();
        if names.is_empty() || key.starts_with("equilibrium") {
            return f.write_str(key);
        }
        write!(f, "{key} {}", names.join(","))
    }
}

/// The verdict on a claim.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// It holds, with these provisos.
    Correct(Basis, Vec<Proviso>),
    /// It does not hold.
    Wrong(Box<Fault>),
    /// It is about the model, but cannot be read.
    Unreadable(Diagnostic),
    /// It was read, but could be neither confirmed nor refuted.
    Undecided(Obstacle),
}

impl Verdict {
    /// Whether the claim was confirmed.
    pub fn is_correct(&self) -> bool {
        matches!(self, Self::Correct(..))
    }

    /// `correct`, `wrong`, `unreadable` or `undecided`.
    pub fn word(&self) -> &'static str {
        match self {
            Self::Correct(..) => "correct",
            Self::Wrong(_) => "wrong",
            Self::Unreadable(_) => "unreadable",
            Self::Undecided(_) => "undecided",
        }
    }
}

/// How a claim was confirmed, from the strongest way to the weakest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Basis {
    /// By exact algebra.
    Exact,
    /// At seeded points.
    Numerical,
    /// At the model's values, to the digits printed.
    Digits,
}

/// The sense in which a claim is correct.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Proviso {
    /// With every control at zero.
    WithoutControl,
    /// With every control at its baseline.
    AtBaseline,
    /// With the parameters at the model's values.
    AtValues,
    /// At the values that the derivation itself gives.
    AtStatedValues,
    /// Given the formulas that the model has for some parameters.
    ParameterFormulas,
    /// With a constant such as N taken for the sum of its states.
    AsTotal,
    /// At the disease-free state.
    DiseaseFree,
    /// At an equilibrium that is not disease-free.
    AtEquilibrium,
    /// Where the state itself is zero.
    OnFace,
    /// Where no one is infected.
    WithoutInfection,
    /// With the optimal controls put in.
    Stationary,
    /// With `a/b c` read as `(a/b) c`.
    NarrowSlash,
    /// With `a/b c` read as `a/(b c)`.
    WideSlash,
    /// In the derivation's own convention, whose costates have the opposite sign.
    OppositeSign,
    /// It is the square of our R0, which has the same threshold.
    Square,
    /// It is the square root of our R0, which has the same threshold.
    SquareRoot,
    /// It is not our R0, but passes 1 exactly where ours does.
    SameThreshold,
    /// For a split into F and V that is not ours, but is valid.
    OtherSplit,
    /// Of the next-generation matrix, rather than the Jacobian.
    NextGeneration,
}

/// Why a claim is undecided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// The model has no objective.
    NoObjective,
    /// The model has no R0: it lacks `[epidemic]`, or has no disease-free state.
    NoThreshold,
    /// The equilibria could not be found.
    NoEquilibria,
    /// A value that the claim needs is not in the model.
    NoValue,
    /// The claim has no value at the points tried.
    Undefined,
    /// The work is past a limit.
    GaveUp,
}

/// What is wrong with a claim.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fault {
    /// What the claim should be, in the model's names.
    pub expected: Expr,
    /// The mistakes of method that explain it.
    pub causes: Vec<Cause>,
    /// The smallest changes that mend what the causes leave.
    pub slips: Vec<Slip>,
    /// What must be added to the claim, where no small change mends it.
    pub difference: Option<Expr>,
    /// The lines as they should be, in the user's notation.
    pub corrected: Vec<String>,
    /// A point at which the claim fails.
    pub counterexample: Counterexample,
}

impl Fault {
    /// A fault that mistakes of method explain, without slips.
    pub(crate) fn of_method(expected: Expr, causes: Vec<Cause>, at: Counterexample) -> Self {
        let (slips, corrected) = Default::default();
        Self { expected, causes, slips, difference: None, corrected, counterexample: at }
    }
}

/// A mistake of method.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// A definition, given with its body, was held constant.
    HeldConstant(Symbol, Expr),
    /// It would be right if this parameter had this value, 0 or 1.
    OnlyIf(Symbol, Expr),
    /// The derivative of the running cost is left out.
    NoRunningCost,
    /// The costates have the opposite sign throughout, and no Hamiltonian says so.
    OppositeSign,
    /// It follows from the wrong claim on this line.
    Follows(usize),
    /// The final value of this state is fixed, so its costate is free there.
    FixedState(Symbol),
    /// The conditions of the cases choose the wrong one.
    WrongCase,
    /// The control does not make ∂H/∂u zero, and none in closed form does.
    NotStationary,
}

/// A small change that a claim needs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Slip {
    /// What happened.
    pub kind: SlipKind,
    /// Where the user's term is.
    pub span: Span,
    /// The user's term.
    pub term: Expr,
    /// What is missing, or what should stand there instead.
    pub mend: Option<Expr>,
}

/// A kind of slip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SlipKind {
    /// A term has the wrong sign.
    Sign,
    /// A term is missing from a sum.
    MissingTerm,
    /// A term does not belong.
    ExtraTerm,
    /// A term is written twice.
    DoubledTerm,
    /// A factor is missing from a term.
    MissingFactor,
    /// A factor does not belong.
    ExtraFactor,
    /// A factor is written twice.
    DoubledFactor,
    /// A factor is on the wrong side of a fraction bar.
    Inverted,
    /// One name stands for another.
    Name,
    /// One number stands for another.
    Number,
    /// A bracket is misplaced, missing or extra.
    Bracket,
    /// A control's bound is not the model's.
    Bound,
    /// A control is not held to one of its bounds.
    MissingBound,
    /// A control is held to a bound that the model does not have.
    ExtraBound,
    /// `min` and `max` have changed places.
    SwappedBounds,
}

/// Values at which a claim and the model disagree.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The value of each name that matters. Empty where the model's own values are used.
    pub point: Vec<(Symbol, f64)>,
    /// What the claim gives there; NaN if it has no value.
    pub claimed: f64,
    /// What the model gives there.
    pub expected: f64,
}
