//! The objective, the Hamiltonian and stationarity.

use std::rc::Rc;

use costate_algebra::{Expr, Symbol};
use costate_model::notation::{Kind, Token};
use costate_symbolic::pontryagin::ControlCondition;

use super::Judge;
use super::question::{Intent, Question};
use super::views::Place;
use crate::facts::{Facts, World};
use crate::read::{Mark, Sense, Side, is_integral, stem, tokens};
use crate::view::Setting;
use crate::{Obstacle, Proviso, Topic};

impl Judge<'_> {
    /// `J = ∫ L dt + φ`.
    pub(super) fn objective(&mut self, at: usize) -> Option<()> {
        let objective = self.facts.model.objective.as_ref()?;
        let statement = self.statement(at);
        let side = statement.sides[1..].iter().find(|side| side.tokens.iter().any(is_integral))?;
        let is_named = |token: &Token| {
            token.word().is_some_and(|word| word.len() == 1 && "JCZP".contains(word))
        };
        let (before, integrand, after) =
            integral(&side.tokens).filter(|_| statement.sides[0].tokens.iter().any(is_named))?;
        let (factor, terminal) = match before.split_last() {
            Some((plus, terminal)) if plus.kind == Kind::Plus => (&[][..], terminal),
            _ => (before, after),
        };
        let factor = factor
            .iter()
            .rposition(|token| matches!(token.kind, Kind::Function(f) if f.is_extreme()))
            .map_or(factor, |_| &[]);
        let scale =
            if factor.is_empty() { Expr::one() } else { self.read_known(factor, at)?.value };
        let parts = [
            (integrand.to_vec(), &objective.running / scale),
            (self.at_final_time(terminal), objective.terminal.clone()),
        ];
        let judge = |judge: &Self, _: &Side| {
            let verdict = |(tokens, truth): &(Vec<Token>, Expr)| {
                let side = Side { span: Token::span_of(tokens)?, tokens: tokens.clone() };
                judge.side(at, &side, &Question::new(truth.clone()), true)
            };
            super::together(parts.iter().filter_map(verdict))
        };
        self.steps(at, Topic::Objective.of([]), &[side], &judge)
    }

    pub(super) fn hamiltonian(&mut self, at: usize) -> Option<()> {
        let (facts, head) = (
            self.facts,
            self.head(at).filter(|head| head.power.is_none() && head.mark != Some(Mark::Prime))?,
        );
        if facts.costates.is_empty() {
            let has_costates = self
                .statement(at)
                .tokens()
                .filter_map(Token::word)
                .any(|word| stem(word).0 == "lambda" && self.is_unknown(word));
            return (head.name == "H" && has_costates)
                .then(|| self.undecided(at, Topic::Hamiltonian, Obstacle::NoObjective))?;
        }
        if !self.derivation.is_hamiltonian(&head.name, true)
            || !self.derivation.mentions_costate(at)
        {
            return None;
        }
        let truth_in = |world: &World| facts.formula_of(&Sense::Hamiltonian, world, &|_| None);
        let mut question =
            Question { truth_in: Some(&truth_in), ..Question::new(truth_in(&self.world)?) };
        if head.mark == Some(Mark::Star) {
            question.places.push(self.stationary_place(None)?);
        }
        self.chain(at, Topic::Hamiltonian.of([]), &self.right(at), &question)?;
        self.remember(at, |world, stated| drop(world.stated.insert(Sense::Hamiltonian, stated)));
        Some(())
    }

    /// Where the controls are optimal: within their bounds, if statement `at` has a `min` or a `max`.
    pub(super) fn optimal_place(&self, at: usize) -> Option<Place> {
        let is_clamp = |token: &Token| matches!(token.kind, Kind::Function(f) if f.is_extreme());
        if !self.statement(at).tokens().any(is_clamp) {
            return self.stationary_place(None);
        }
        let optimum = |(index, control): (usize, &Symbol)| {
            Some((control.clone(), self.facts.expand(&self.optimum(index)?)))
        };
        let clamped: Setting = self.facts.controls.iter().enumerate().filter_map(optimum).collect();
        Some(Place::Given(Rc::new(clamped), Some(Proviso::Stationary)))
    }

    /// Where one control, or each that has a closed form, is at its stationary value.
    fn stationary_place(&self, only: Option<usize>) -> Option<Place> {
        let facts = self.facts;
        let conditions = facts
            .optimality()?
            .controls
            .iter()
            .enumerate()
            .filter(|(index, _)| only.is_none_or(|only| only == *index));
        let value = |(index, condition): (usize, &ControlCondition)| {
            let root = if only.is_some() {
                facts.stationary(index, &self.world)?
            } else {
                facts.in_convention(condition.law.unclamped()?, &self.world)
            };
            Some((facts.controls[index].clone(), facts.expand(&root)))
        };
        let roots: Setting = conditions.filter_map(value).collect();
        Some(Place::Given(Rc::new(roots), only.is_none().then_some(Proviso::Stationary)))
    }

    /// An equation in a control and costates, which says that ∂H/∂u is zero.
    pub(super) fn stationarity(&mut self, at: usize) -> Option<()> {
        let (facts, sides) = (self.facts, &self.statement(at).sides);
        let is_abbreviation = self.head(at).is_some_and(|head| self.defined_name(&head).is_some());
        let ([first, second, ..], false) = (&sides[..], is_abbreviation) else { return None };
        let (left, right) =
            (self.read_known(&first.tokens, at)?, self.read_known(&second.tokens, at)?);
        let (side, claim, other) =
            if right.value.is_zero() { (first, &left, &right) } else { (second, &right, &left) };
        let gap = &claim.value - &other.value;
        let named = || [&left, &right].into_iter().flat_map(|formula| formula.main().names());
        let mut controls = (0..facts.controls.len())
            .filter(|&index| named().any(|name| *name == facts.controls[index]));
        let gradient = |index: usize, world: &World| facts.gradient(index, world);
        let question = |index: usize| {
            let slope = gradient(index, &self.world)?;
            Some(Question::any_of([&other.value + &slope, &other.value + slope.negate_terms()]))
        };
        let holds = |index: &usize| {
            let at_root = Question {
                places: Vec::from_iter(self.stationary_place(Some(*index))),
                ..Question::new(other.value.clone())
            };
            [question(*index)?, at_root]
                .into_iter()
                .find_map(|q| self.verdict(claim, &q.with_intent(Intent::Possible)))
        };
        let first_control =
            controls.clone().next().filter(|_| Facts::holds_any(&gap, &facts.costates))?;
        if let Some((index, verdict)) = controls.find_map(|index| Some((index, holds(&index)?))) {
            let subject = Topic::Stationarity.of([&facts.controls[index]]);
            self.record(at, subject, self.statement(at).span, verdict);
            return Some(());
        }
        let truth_in = |world: &World| {
            let slope = gradient(first_control, world)?;
            let is_same_way = (&gap - &slope).size() <= (&gap + &slope).size();
            Some(&other.value + if is_same_way { slope } else { slope.negate_terms() })
        };
        let question = Question { truth_in: Some(&truth_in), ..question(first_control)? };
        let control = &facts.controls[first_control];
        let is_alone = named().all(|name| name == control || !facts.controls.contains(name));
        let intent = if is_alone { Intent::Plain } else { Intent::Likely };
        self.chain(at, Topic::Stationarity.of([control]), &[side], &question.with_intent(intent))
    }
}

/// What stands before an integral, its integrand, and what follows its `dt`.
fn integral(side: &[Token]) -> Option<(&[Token], &[Token], &[Token])> {
    let sign = side.iter().position(is_integral)?;
    let mut rest = &side[sign + 1..];
    while let [script, after @ ..] = rest
        && matches!(script.kind, Kind::Other('_') | Kind::Caret)
    {
        rest = tokens::argument(after)?.1;
    }
    let ends = |at: usize| match &rest[at..] {
        [dt, ..] if dt.word() == Some("dt") => Some(1),
        [d, t, ..] if d.word() == Some("d") && t.word() == Some("t") => Some(2),
        _ => None,
    };
    let (end, length) = tokens::outermost(rest).filter_map(|at| Some((at, ends(at)?))).last()?;
    let is_filler = |token: &&Token| tokens::is_spacing(token) || token.kind == Kind::Times;
    let start = rest[..end].iter().take_while(is_filler).count();
    let stop = end - rest[start..end].iter().rev().take_while(is_filler).count();
    Some((&side[..sign], &rest[start..stop], &rest[end + length..]))
}
