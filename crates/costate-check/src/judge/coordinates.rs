//! The coordinates of an equilibrium, judged together by substitution or else one by one.

use std::rc::Rc;

use costate_algebra::{Expr, Symbol};
use costate_model::{Diagnostic, Span};

use super::Judge;
use super::equilibrium::DISEASE_FREE;
use super::question::{Intent, Question};
use super::views::{Entries, Place};
use crate::facts::World;
use crate::formula::Formula;
use crate::view::{Setting, View};
use crate::{Basis, Proviso, Verdict};

/// One formula for one state.
pub(super) struct Coordinate {
    pub state: usize,
    pub statement: usize,
    pub span: Span,
    pub formula: Result<Formula, Diagnostic>,
}

impl Coordinate {
    /// The formula, if it was read and all its names are known.
    fn known(&self) -> Option<&Formula> {
        self.formula.as_ref().ok().filter(|formula| formula.unknown().next().is_none())
    }

    fn is_zero(&self) -> bool {
        self.known().is_some_and(|formula| formula.value.is_zero())
    }
}

impl Judge<'_> {
    /// Whether the equilibrium is disease-free, and the verdict on each coordinate.
    pub(super) fn judge_coordinates(
        &self,
        coordinates: &[Coordinate],
        says_free: bool,
        intent: Intent,
    ) -> (bool, Vec<Option<Verdict>>) {
        let facts = self.facts;
        let is_empty = |state: &Symbol| {
            coordinates.iter().any(|c| facts.states[c.state] == *state && c.is_zero())
        };
        let is_cleared = facts.infected().all(is_empty);
        let is_free = facts.model.epidemic.is_some() && (says_free || is_cleared);
        let places =
            if is_free { vec![Place::DiseaseFree] } else { self.likely_places(coordinates) };
        let with_r0: Vec<_> =
            coordinates.iter().map(|c| |world: &World| self.with_wrong_r0(c, world)).collect();
        let question = |place: usize| {
            let state = coordinates[place].state;
            let forms = if is_free { Vec::new() } else { self.solved_for(state) };
            let plain = Question::new(Expr::from(&facts.states[state])).at(places.clone());
            Question { forms, truth_in: Some(&with_r0[place]), intent, ..plain }
        };
        let questions: Vec<Question> = (0..coordinates.len()).map(question).collect();
        let pairs = || coordinates.iter().zip(&questions);
        let entries: Vec<_> = pairs().filter_map(|(c, q)| Some((c.known()?, q))).collect();
        let has_steps = coordinates.windows(2).any(|pair| pair[0].state == pair[1].state);
        let is_whole = !has_steps && (!is_free || is_cleared);
        let Some(view) = is_whole.then(|| self.at_rest(coordinates, &entries)).flatten() else {
            return self.one_by_one(coordinates, &questions, &entries, is_free);
        };
        let is_free = facts.infected().all(|state| view.apply(&state.into()).is_zero());
        let views = [view];
        (is_free, pairs().map(|(c, q)| self.verdict_in(c.known()?, q, &views)).collect())
    }

    /// Where coordinates may be meant that do not say whether anyone is infected.
    fn likely_places(&self, coordinates: &[Coordinate]) -> Vec<Place> {
        let facts = self.facts;
        let is_infected = |c: &Coordinate| {
            !c.is_zero() && facts.infected().any(|state| *state == facts.states[c.state])
        };
        if self.statement(coordinates[0].statement).is_led_by(&DISEASE_FREE) {
            vec![Place::DiseaseFree, Place::Equilibrium]
        } else if coordinates.iter().any(is_infected) {
            vec![Place::Equilibrium]
        } else {
            vec![Place::Equilibrium, Place::DiseaseFree]
        }
    }

    /// Holds each coordinate against the equilibrium that most of them describe: formulas against
    /// formulas, and the numbers that follow them against the values.
    fn one_by_one(
        &self,
        coordinates: &[Coordinate],
        questions: &[Question],
        entries: &Entries,
        is_free: bool,
    ) -> (bool, Vec<Option<Verdict>>) {
        let (numbers, formulas): (Vec<_>, Vec<_>) =
            entries.iter().partition(|(formula, _)| formula.is_value);
        let has_formulas = formulas.iter().any(|(formula, _)| !formula.value.is_constant());
        let views = self.best_views(if has_formulas { &formulas } else { entries });
        let at_values = if has_formulas { self.best_views(&numbers) } else { views.clone() };
        let verdict = |(place, question): (usize, &Question)| {
            let (state, is_later) = (
                coordinates[place].state,
                place > 0 && coordinates[place - 1].state == coordinates[place].state,
            );
            let verdict = match &coordinates[place].formula {
                Ok(formula) if formula.value.as_symbol() == Some(&self.facts.states[state]) => None,
                Ok(formula) if !is_free && self.is_solved_rate(state, formula) => {
                    Some(Verdict::Correct(Basis::Exact, Vec::new()))
                }
                Ok(formula) if formula.value.is_zero() && is_later => {
                    self.verdict(&formula.clone().into_value(), question)
                }
                Ok(formula) if formula.is_value => self.verdict_in(formula, question, &at_values),
                Ok(formula) => self.verdict_in(formula, question, &views),
                Err(error) => {
                    (question.intent == Intent::Plain).then(|| Verdict::Unreadable(error.clone()))
                }
            };
            verdict.map(without_place)
        };
        let fits_free =
            views.first().is_some_and(|view| view.provisos.contains(&Proviso::DiseaseFree));
        (is_free || fits_free, questions.iter().enumerate().map(verdict).collect())
    }

    /// What a coordinate written with R0 would have to be, given the user's wrong R0.
    fn with_wrong_r0(&self, coordinate: &Coordinate, world: &World) -> Option<Expr> {
        let (formula, r0) =
            (coordinate.formula.as_ref().ok()?, self.derivation.vocabulary.r0.as_ref()?);
        world.r0.as_ref()?;
        let mended = formula.with_meaning(r0, &self.facts.r0(&self.world)?);
        Some(Expr::from(&self.facts.states[coordinate.state]) + &formula.value - mended.value)
    }

    /// The view in which the states are as the user gives them, if that makes every rate zero.
    fn at_rest(&self, coordinates: &[Coordinate], entries: &Entries) -> Option<View> {
        let facts = self.facts;
        let stated = |c: &Coordinate| {
            Some((facts.states[c.state].clone(), c.formula.as_ref().ok()?.value.clone()))
        };
        let mut point: Setting = coordinates
            .iter()
            .map(stated)
            .collect::<Option<_>>()
            .filter(|_| entries.len() == coordinates.len())?;
        point.retain(|state, value| value.as_symbol() != Some(state));
        for _ in 0..point.len().min(8) {
            let deeper = |(state, value): (&Symbol, &Expr)| {
                (state.clone(), value.substitute(|name| point.get(name).cloned()))
            };
            point = point.iter().map(deeper).collect();
            point.values().all(|value| costate_model::limits::check(value).is_ok()).then_some(())?;
        }
        let is_resolved = point
            .values()
            .all(|value| !value.symbols().iter().any(|name| point.contains_key(name)));
        let held = Rc::new(facts.held());
        let views = self
            .views(entries, &Place::Given(Rc::new(point), None))
            .into_iter()
            .map(|view| view.and(&held, None));
        let rests = |view: &View| {
            let is_zero = |rate: &Expr| {
                view.compare_values(&facts.expand(rate), &Expr::zero()).basis()
                    == Some(Basis::Exact)
            };
            !view.rounds && facts.model.states.iter().all(|state| is_zero(&state.rate))
        };
        views.filter(|_| is_resolved).find(rests)
    }

    /// Whether a formula for a state, which holds other states, is one of the equations solved for it.
    fn is_solved_rate(&self, state: usize, formula: &Formula) -> bool {
        let plain = View::new(&self.facts.sampler);
        let is_same = |form: &Expr| {
            plain.compare_values(&formula.value, &self.facts.expand(form)).basis()
                == Some(Basis::Exact)
        };
        self.solved_for(state).iter().any(is_same)
    }

    /// Each equation that is linear in a state, solved for it; the shortest with no other state first.
    fn solved_for(&self, index: usize) -> Vec<Expr> {
        let (facts, state) = (self.facts, &self.facts.states[index]);
        let solve = |row: usize| {
            let rate = &facts.model.states[row].rate;
            let rate = if facts.model.definitions.iter().any(|(name, body)| {
                rate.contains(name) && facts.model.definitions.depends_on(body, state)
            }) {
                facts.expand(rate)
            } else {
                rate.clone()
            };
            let slope = Some(rate.derivative(state))
                .filter(|slope| !slope.contains(state) && !slope.is_zero())?;
            let root = Some(rate.with(state, &Expr::zero()) / slope.negate_terms())
                .filter(|root| !root.is_zero() && !root.is_undefined())?;
            Some(costate_symbolic::readable::gather(&root))
        };
        let rows =
            [index].into_iter().chain((0..facts.states.len()).filter(|&row| row != index).take(30));
        rows.filter_map(solve).collect()
    }
}

/// A verdict without the provisos that only say where an equilibrium is.
pub(super) fn without_place(mut verdict: Verdict) -> Verdict {
    if let Verdict::Correct(_, provisos) = &mut verdict {
        provisos
            .retain(|proviso| !matches!(proviso, Proviso::DiseaseFree | Proviso::AtEquilibrium));
    }
    verdict
}
