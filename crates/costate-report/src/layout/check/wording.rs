//! The sentences of `costate check`.

use costate_algebra::Expr;
use costate_check::{
    Basis, Cause, Claim, Fault, Obstacle, Proviso, Slip, SlipKind, Subject, Topic,
};
use costate_model::{Diagnostic, Source};

use crate::{Text, text};

/// Sets a formula inside a sentence: typeset for people, and in ASCII for JSON.
type Quote<'q> = &'q dyn Fn(&Expr) -> Text;

pub(super) fn names(subject: &Subject) -> Text {
    match &subject.names[..] {
        [row, column] if subject.topic != Topic::Rate => text!("$({}, {})$", row, column),
        names => Text::join(names, " + "),
    }
}

pub(super) fn subject(subject: &Subject) -> Text {
    if let (Topic::Derivative, [of, by @ ..]) = (subject.topic, &subject.names[..]) {
        return text!("derivative of {} by {}", of, Text::join(by, ", "));
    }
    let topic = match subject.topic {
        Topic::Objective => text!("objective"),
        Topic::Hamiltonian => text!("Hamiltonian"),
        Topic::Rate => text!("rate"),
        Topic::Costate => text!("costate"),
        Topic::Transversality => text!("transversality"),
        Topic::Stationarity => text!("stationarity"),
        Topic::Control => text!("control"),
        Topic::Jacobian => text!("Jacobian"),
        Topic::DiseaseFree => text!("disease-free equilibrium"),
        Topic::Endemic => text!("endemic equilibrium"),
        Topic::Equilibrium => text!("equilibrium"),
        Topic::NewInfections => text!("$F$"),
        Topic::Transfers => text!("$V$"),
        Topic::InverseTransfers => text!("$V^{-1}$"),
        Topic::NextGeneration => text!("$F V^{-1}$"),
        Topic::R0 if subject.names.is_empty() => text!("$R0$"),
        Topic::R0 => text!("reproduction number"),
        Topic::Characteristic => text!("characteristic polynomial"),
        Topic::Coefficient => text!("coefficient"),
        Topic::Eigenvalue => text!("eigenvalue"),
        Topic::Value => text!("value"),
        Topic::Definition => text!("definition"),
        Topic::LieDerivative => text!("Lie derivative"),
        Topic::Feedback => text!("feedback law"),
        Topic::ZeroDynamics => text!("zero dynamics"),
        _ => text!("equation"),
    };
    if subject.names.is_empty() { topic } else { Text::join([topic, names(subject)], " ") }
}

/// The sense in which a claim is correct. It holds no formula.
pub(super) fn provisos(basis: Basis, provisos: &[Proviso]) -> Text {
    let told = provisos
        .iter()
        .filter(|proviso| basis != Basis::Digits || **proviso != Proviso::AtValues)
        .map(|proviso| match proviso {
            Proviso::WithoutControl => text!("without control"),
            Proviso::AtBaseline => text!("with the controls at their baselines"),
            Proviso::AtValues => text!("at the model's values"),
            Proviso::AtStatedValues => text!("at the values stated in the text"),
            Proviso::ParameterFormulas => text!("given the model's formulas for its parameters"),
            Proviso::AsTotal => text!("with the total taken as the sum of its states"),
            Proviso::DiseaseFree => text!("at the disease-free state"),
            Proviso::AtEquilibrium => text!("at an equilibrium"),
            Proviso::OnFace => text!("where that state is zero"),
            Proviso::WithoutInfection => text!("without infection"),
            Proviso::Stationary => text!("with the optimal controls put in"),
            Proviso::NarrowSlash => text!("reading `a/b c` as `(a/b) c`"),
            Proviso::WideSlash => text!("reading `a/b c` as `a/(b c)`"),
            Proviso::OppositeSign => text!("in the opposite sign convention"),
            Proviso::Square => {
                text!("another convention with the same threshold: the square of ours")
            }
            Proviso::SquareRoot => {
                text!("another convention with the same threshold: the square root of ours")
            }
            Proviso::SameThreshold => text!("another convention with the same threshold"),
            Proviso::OtherSplit => text!("for another valid split"),
            Proviso::NextGeneration => text!("of the next-generation matrix"),
            _ => Text::default(),
        });
    let basis = match basis {
        Basis::Exact => None,
        Basis::Digits => Some(text!("to the digits printed")),
        _ => Some(text!("checked numerically")),
    };
    Text::join(told.chain(basis), "; ")
}

pub(super) fn kind(kind: SlipKind) -> Text {
    match kind {
        SlipKind::Sign => text!("wrong sign"),
        SlipKind::MissingTerm => text!("missing term"),
        SlipKind::ExtraTerm => text!("extra term"),
        SlipKind::DoubledTerm => text!("doubled term"),
        SlipKind::MissingFactor => text!("missing factor"),
        SlipKind::ExtraFactor => text!("extra factor"),
        SlipKind::DoubledFactor => text!("doubled factor"),
        SlipKind::Inverted => text!("inverted factor"),
        SlipKind::Name => text!("wrong name"),
        SlipKind::Number => text!("wrong number"),
        SlipKind::Bracket => text!("misplaced bracket"),
        SlipKind::MissingBound => text!("missing bound"),
        SlipKind::SwappedBounds => text!("min and max swapped"),
        _ => text!("wrong bound"),
    }
}

/// What is wrong, in a few words.
pub(super) fn gist(fault: &Fault) -> Text {
    let causes = fault.causes.iter().map(|cause| match cause {
        Cause::HeldConstant(name, _) => text!("{} held constant", name),
        Cause::OnlyIf(name, value) => text!("right only for ${} = {}$", name, value),
        Cause::NoRunningCost => text!("running cost left out"),
        Cause::OppositeSign => text!("opposite sign convention"),
        Cause::Follows(line) => text!("follows from line {}", *line),
        Cause::FixedState(_) => text!("the final state is fixed"),
        Cause::WrongCase => text!("wrong case"),
        _ => text!("not stationary"),
    });
    let is_explained = fault.causes.iter().any(|cause| matches!(cause, Cause::Follows(_)));
    let mut kinds: Vec<SlipKind> = Vec::new();
    for slip in fault.slips.iter().filter(|_| !is_explained) {
        kinds.extend((!kinds.contains(&slip.kind)).then_some(slip.kind));
    }
    Text::join(causes.chain(kinds.into_iter().map(kind)), "; ")
}

/// Which step of a chain breaks.
pub(super) fn step(source: &Source, claim: &Claim) -> Option<Text> {
    let broken =
        claim.steps.iter().position(|(_, correct)| !correct).filter(|_| claim.steps.len() > 1)?;
    let line = source.position(claim.steps[broken].0.start).0;
    let first = text!(
        "Step {} of {}, on line {}, is the first that breaks.",
        broken + 1,
        claim.steps.len(),
        line
    );
    let recovers = claim.steps.last().is_some_and(|(_, correct)| *correct);
    Some(if recovers {
        Text::join([first, text!("The last step is right again.")], " ")
    } else {
        first
    })
}

pub(super) fn causes<'f>(fault: &'f Fault, quote: Quote<'f>) -> impl Iterator<Item = Text> + 'f {
    fault.causes.iter().map(move |cause| match cause {
        Cause::HeldConstant(name, body) if fault.causes.len() == 1 && fault.slips.is_empty() => {
            text!("It is right if {} is held constant, but the model defines it as {}.", quote(&name.into()), quote(body))
        }
        Cause::HeldConstant(name, body) => text!("It holds {} constant, but the model defines it as {}.", quote(&name.into()), quote(body)),
        Cause::OnlyIf(name, value) => text!("It would be right if {} were {}, so it leaves out what that parameter brings in.", quote(&name.into()), quote(value)),
        Cause::NoRunningCost => text!("The derivative of the running cost is missing."),
        Cause::OppositeSign => text!(
            "It uses the opposite sign convention, as the whole derivation does. Turn the sign of every costate, or state your Hamiltonian, and the claims are judged in its convention."
        ),
        Cause::Follows(line) => text!("It follows from the slip on line {}.", *line),
        Cause::FixedState(state) => text!("The model fixes the final value of {}, so its costate is free there.", quote(&state.into())),
        Cause::WrongCase => text!("The conditions choose the wrong case: the control is {}.", quote(&fault.expected)),
        _ => text!("This control does not make the derivative of the Hamiltonian zero, and that equation has no closed-form root."),
    })
}

pub(super) fn slip(slip: &Slip, quote: Quote) -> Text {
    let (term, mend) = (quote(&slip.term), slip.mend.as_ref().map(quote).unwrap_or_default());
    match slip.kind {
        SlipKind::Sign => {
            text!("Wrong sign: {} should be {}.", term, quote(&slip.term.negate_terms()))
        }
        SlipKind::MissingTerm if slip.term.size() > 18 || slip.term.is_zero() => {
            text!("The term {} is missing.", mend)
        }
        SlipKind::MissingTerm => text!("The term {} is missing beside {}.", mend, term),
        SlipKind::ExtraTerm => text!("The term {} is extra.", term),
        SlipKind::DoubledTerm => text!("The term {} is written twice.", term),
        SlipKind::MissingFactor if slip.term.size() > 18 => {
            text!("The factor {} is missing.", mend)
        }
        SlipKind::MissingFactor => text!("The factor {} is missing from {}.", mend, term),
        SlipKind::ExtraFactor => text!("The factor {} is extra.", term),
        SlipKind::DoubledFactor => text!("The factor {} is written twice.", term),
        SlipKind::Inverted => {
            text!("The factor {} is on the wrong side of the fraction bar.", term)
        }
        SlipKind::Name => text!("Wrong name: {} should be {}.", term, mend),
        SlipKind::Number => text!("Wrong number: {} should be {}.", term, mend),
        SlipKind::Bracket if slip.term.size() > 40 => text!("A bracket is misplaced."),
        SlipKind::Bracket => text!("A bracket is misplaced: {} should be {}.", term, mend),
        SlipKind::MissingBound => text!("The control {} is not held to its bound {}.", term, mend),
        SlipKind::ExtraBound => text!("The model has no such bound as {}.", term),
        SlipKind::SwappedBounds => text!(
            "The bounds are swapped: `min` goes with the upper one, and `max` with the lower."
        ),
        _ => text!("Wrong bound: {} should be {}.", term, mend),
    }
}

pub(super) fn obstacle(obstacle: Obstacle) -> Text {
    match obstacle {
        Obstacle::NoObjective => text!("The model has no `[objective]`, so it has no costates."),
        Obstacle::NoThreshold => text!(
            "The model has no reproduction number: it needs `[epidemic]` and a disease-free state. `costate stability` says more."
        ),
        Obstacle::NoEquilibria => text!(
            "The model's equilibria could not be found exactly. Give every coordinate as a formula, and they are checked by substitution."
        ),
        Obstacle::NoValue => {
            text!("The model lacks a value that this number needs. Give it with `--set`.")
        }
        Obstacle::Undefined => text!("It has no value at the points tried."),
        _ => text!("Deciding it is past the limit on exact work."),
    }
}

pub(super) fn unreadable(error: &Diagnostic) -> String {
    let hints = error.hints.iter().map(|hint| format!(" ({hint})"));
    [error.message.clone()].into_iter().chain(hints).collect()
}
