//! An optimal control, and its formula between the bounds.

use std::rc::Rc;

use costate_algebra::{Expr, Function};
use costate_model::Sense as Goal;
use costate_model::notation::{Kind, Token};
use costate_symbolic::pontryagin::Law;

use super::Judge;
use super::question::{Intent, Question};
use crate::facts::{Convention, Facts, World};
use crate::formula::Formula;
use crate::read::{Mark, Side, shapes};
use crate::view::{Agreement, View};
use crate::{Basis, Cause, Fault, Obstacle, Topic, Verdict};

impl Judge<'_> {
    pub(super) fn control(&mut self, at: usize) -> Option<()> {
        let (facts, head) = (
            self.facts,
            self.head(at).filter(|head| head.power.is_none() && head.mark != Some(Mark::Prime))?,
        );
        let control = self.derivation.vocabulary.find(&head.name)?;
        let index = facts.controls.iter().position(|known| known == control)?;
        let is_law = |token: &Token| {
            matches!(&token.kind, Kind::Function(f) if f.is_extreme())
                || matches!(token.kind, Kind::Begin(_))
        };
        // In an epidemic, no optimal control is known as a formula in the states alone.
        let lacks_costates = facts.model.epidemic.is_some()
            && head.mark == Some(Mark::Star)
            && self.derivation.mentions(at, &facts.states);
        let is_optimal = lacks_costates
            || self.derivation.mentions_costate(at)
            || self.statement(at).tokens().any(is_law);
        let sides = self.right(at);
        // Without a costate, it may be an abbreviation that holds one, or else a value or a solution.
        let holds_costate = |side: &&Side| {
            self.read_known(&side.tokens, at)
                .is_some_and(|f| Facts::holds_any(&f.value, &facts.costates))
        };
        if !is_optimal
            && !sides.iter().any(holds_costate)
            && !sides.iter().any(|side| shapes::cases(&side.tokens).is_some())
        {
            let has_stray = self
                .statement(at)
                .tokens()
                .filter_map(Token::word)
                .any(|word| word.starts_with("lambda") && self.is_unknown(word));
            if !has_stray {
                return None;
            }
        }
        if facts.costates.is_empty() {
            return self.undecided(at, Topic::Control, Obstacle::NoObjective);
        }
        self.steps(at, Topic::Control.of([control]), &sides, &|judge, side| match shapes::cases(
            &side.tokens,
        ) {
            Some(cases) => judge.by_cases(at, index, &cases, side.span),
            None if judge.derivation.is_generic(&side.tokens) => None,
            None => judge.clamped(at, index, side),
        })
    }

    pub(super) fn gradient(&self, index: usize) -> Option<Expr> {
        Some(self.facts.expand(&self.facts.gradient(index, &self.world)?))
    }

    /// The optimal control as one formula, where it has one.
    pub(super) fn optimum(&self, index: usize) -> Option<Expr> {
        let (facts, control) = (self.facts, &self.facts.model.controls[index]);
        let optimality = facts.optimality()?;
        match &optimality.controls[index].law {
            Law::BangBang => {
                let (low, high) = control.min.as_ref().zip(control.max.as_ref())?;
                let rises = (optimality.sense == Goal::Minimize)
                    == (self.world.convention == Convention::NegatedCost);
                let side = self.gradient(index)?.apply(Function::Sign)
                    * Expr::integer(if rises { 1 } else { -1 });
                Some((low + high + (high - low) * side) / Expr::integer(2))
            }
            law => Some(facts.in_convention(&law.clamped(control)?, &self.world)),
        }
    }

    /// The verdict on a control's formula inside its clamps.
    pub(super) fn unclamped(&self, index: usize, core: &Formula) -> Option<Verdict> {
        let (facts, control) = (self.facts, &self.facts.controls[index]);
        let law = &facts.optimality()?.controls[index].law;
        let truth_in = |world: &World| facts.stationary(index, world);
        match law {
            _ if core.value.as_symbol() == Some(control) => {
                Some(Verdict::Correct(Basis::Exact, Vec::new()))
            }
            Law::ClosedForm { joint, .. } => {
                let joint = joint.as_ref().map(|joint| facts.in_convention(joint, &self.world));
                self.verdict(
                    core,
                    &Question {
                        truth_in: Some(&truth_in),
                        ..Question::any_of(truth_in(&self.world).into_iter().chain(joint))
                    },
                )
            }
            Law::BangBang => {
                let switches = core
                    .main()
                    .tokens
                    .iter()
                    .any(|token| matches!(token.kind, Kind::Function(_) | Kind::Other('|')));
                self.verdict(
                    core,
                    &Question::new(self.optimum(index)?).with_intent(if switches {
                        Intent::Plain
                    } else {
                        Intent::Possible
                    }),
                )
            }
            _ if core.unknown().next().is_some() => {
                self.verdict(core, &Question::new(control.into()))
            }
            _ => self.by_substitution(index, core),
        }
    }

    /// A control without a closed form of ours is right if it makes ∂H/∂u zero.
    fn by_substitution(&self, index: usize, core: &Formula) -> Option<Verdict> {
        let (control, gradient) = (&self.facts.controls[index], self.gradient(index)?);
        let view = View::new(&self.facts.sampler)
            .and(&Rc::new([(control.clone(), core.value.clone())].into_iter().collect()), None);
        Some(match view.compare_values(&gradient, &Expr::zero()) {
            Agreement::Equal(basis) => Verdict::Correct(basis, Vec::new()),
            Agreement::Different(sample) if !core.value.contains(control) => {
                let at = view.counterexample(&gradient, &Expr::zero(), &sample);
                Verdict::Wrong(Box::new(Fault::of_method(
                    control.into(),
                    vec![Cause::NotStationary],
                    at,
                )))
            }
            _ => Verdict::Undecided(Obstacle::GaveUp),
        })
    }
}
