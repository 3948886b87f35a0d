//! Equilibria, as tuples or coordinate by coordinate, perhaps in terms of each other.

use std::rc::Rc;

use costate_algebra::{Expr, Symbol};
use costate_model::notation::Token;
use costate_model::{Diagnostic, Span};

use super::question::{Intent, Question};
use super::views::Place;
use super::{Judge, together};
use crate::facts::{Facts, World};
use crate::formula::Formula;
use crate::read::{Head, Mark, Sense, shapes, spelt};
use crate::view::{Setting, View};
use crate::{Basis, Proviso, Topic, Verdict};

/// Words of prose that announce the disease-free state.
pub(super) const DISEASE_FREE: [&str; 7] =
    ["disease-free", "disease free", "dfe", "infection-free", "bebas", "non-endemi", "non endemi"];

/// One formula for one state.
struct Coordinate {
    state: usize,
    statement: usize,
    span: Span,
    formula: Result<Formula, Diagnostic>,
}

impl Judge<'_> {
    /// `E_0 = (S^0, I^0) = (Λ/μ, 0)`.
    pub(super) fn tuple(&mut self, at: usize) -> Option<()> {
        let (facts, statement) = (self.facts, self.statement(at));
        let sides = statement.sides.iter().filter(|side| shapes::cases(&side.tokens).is_none());
        let tuples: Vec<Vec<&[Token]>> =
            sides.filter_map(|side| shapes::tuple(&side.tokens)).collect();
        let label = |tuple: &Vec<&[Token]>| {
            tuple
                .iter()
                .map(|entry| self.state_named(&Head::of(entry)?))
                .collect::<Option<Vec<usize>>>()
        };
        let order = tuples
            .iter()
            .find_map(label)
            .unwrap_or_else(|| self.derivation.vocabulary.order.clone());
        let head = self.head(at);
        let is_initial = tuples
            .first()?
            .iter()
            .filter_map(|entry| Head::of(entry))
            .chain(self.head(at))
            .any(|head| spelt(head.argument) == "0");
        let is_named = head.as_ref().is_some_and(|head| {
            head.mark.is_some() || head.name.starts_with(['E', 'P']) || head.key().ends_with('0')
        });
        let is_meant = !is_initial
            && (is_named || tuples.iter().any(|tuple| label(tuple).is_some()))
            && !self.is_control(at);
        let says_free = head.is_some_and(|head| {
            head.mark == Some(Mark::Zero)
                || head.key().ends_with('0')
                || head.key().to_lowercase().contains("dfe")
        });
        let is_defined = |tuple: &Vec<&[Token]>| {
            tuple.iter().filter_map(|entry| self.defined_name(&Head::of(entry)?)).count() > 1
        };
        let stated: Vec<_> = tuples
            .iter()
            .filter(|tuple| {
                is_meant && (label(tuple).is_none() || tuples.len() == 1 && is_defined(tuple))
            })
            .collect();
        // A tuple of names only labels the formulas that follow it.
        self.settled[at] |= is_meant && stated.is_empty();
        for tuple in stated {
            let coordinate =
                |(&state, entry): (&usize, &&[Token])| self.coordinate_of(state, at, entry);
            let coordinates: Vec<Coordinate> = order.iter().zip(tuple).map(coordinate).collect();
            let formulas = || coordinates.iter().filter_map(|c| c.formula.as_ref().ok());
            if formulas().any(|f| Facts::holds_any(&f.value, &facts.costates))
                || formulas().all(|f| facts.controls.iter().any(|u| f.value.as_symbol() == Some(u)))
            {
                continue;
            }
            if tuple.len() == order.len() {
                self.equilibrium(&coordinates, says_free, Intent::Plain, true);
            } else if is_named && !statement.inline {
                let message = format!(
                    "this has {} entries, and the model has {} states",
                    tuple.len(),
                    order.len()
                );
                let error = Diagnostic::error(message)
                    .hint("name them, as in `(S, I) = (…, …)`")
                    .at(self.derivation.source, statement.span);
                self.record(
                    at,
                    self.kind(says_free).of([]),
                    statement.span,
                    Verdict::Unreadable(error),
                );
            }
        }
        Some(())
    }

    fn kind(&self, is_free: bool) -> Topic {
        match self.facts.model.epidemic {
            None => Topic::Equilibrium,
            Some(_) if is_free => Topic::DiseaseFree,
            Some(_) => Topic::Endemic,
        }
    }

    /// The state that `S`, `S^*`, `S_0` or `S_e` names.
    fn state_named(&self, head: &Head) -> Option<usize> {
        let states = &self.facts.states;
        let declared = self
            .derivation
            .vocabulary
            .find(&head.name)
            .and_then(|name| states.iter().position(|state| state == name));
        let is_model_name =
            self.facts.model.declared().any(|name| name.name().replace('_', "") == head.key());
        let is_tagged = |state: &Symbol| {
            let tag = head.key().strip_prefix(&state.name().replace('_', "")).map(str::to_owned);
            tag.is_some_and(|tag| ["0", "1", "2", "e", "eq", "star", "s"].contains(&tag.as_str()))
        };
        let is_plain = head.power.is_none() && head.mark != Some(Mark::Prime);
        declared
            .or_else(|| states.iter().position(is_tagged).filter(|_| !is_model_name))
            .filter(|_| is_plain)
    }

    fn coordinate_of(&self, state: usize, statement: usize, tokens: &[Token]) -> Coordinate {
        let facts = self.facts;
        // In a tuple, `R_0` in the place of the state R is that state.
        let is_own = Head::of(tokens)
            .is_some_and(|head| self.state_named(&head) == Some(state) && head.key() == "R0");
        let formula = self.read(tokens, statement).map(|mut formula| {
            for (name, _) in formula.unknown().cloned().collect::<Vec<_>>() {
                let head = Head { name: name.to_string(), mark: None, argument: &[], power: None };
                if let Some(state) = self.state_named(&head) {
                    formula = formula.with_meaning(&name, &Expr::from(&facts.states[state]));
                }
            }
            formula.is_value = formula.value.is_constant() && !formula.value.is_zero();
            match self.derivation.vocabulary.r0.as_ref().filter(|_| is_own) {
                Some(r0) => formula.with_meaning(r0, &Expr::from(&facts.states[state])),
                None => formula,
            }
        });
        Coordinate {
            state,
            statement,
            span: Token::span_of(tokens).unwrap_or(self.statement(statement).span),
            formula,
        }
    }

    /// The state that a statement gives a formula for, and its mark.
    fn coordinate_head(&self, at: usize) -> Option<(usize, Option<Mark>)> {
        let (head, statement) =
            (self.head(at).filter(|head| head.argument.is_empty())?, self.statement(at));
        let vocabulary = &self.derivation.vocabulary;
        let name = vocabulary.find(&head.name)?;
        let is_free = vocabulary.disease_free.contains_key(name);
        let is_scalar = statement.sides.len() > 1
            && statement.sides.iter().all(|side| {
                shapes::tuple(&side.tokens).is_none() && shapes::grid(&side.tokens).is_none()
            });
        let state = self
            .state_named(&head)
            .filter(|_| is_scalar && (is_free || self.facts.states.contains(name)))?;
        Some((state, if is_free { Some(Mark::Zero) } else { head.mark }))
    }

    /// `S^* = …`, with the statements after it that give the other states of the same equilibrium.
    pub(super) fn coordinate(&mut self, at: usize) -> Option<()> {
        const REACH: usize = 4;
        let (_, mark) =
            self.coordinate_head(at).filter(|_| !self.derivation.mentions_costate(at))?;
        let (mut coordinates, mut last): (Vec<Coordinate>, usize) = (Vec::new(), at);
        for next in at..self.derivation.statements.len() {
            match self.coordinate_head(next) {
                Some((state, other))
                    if other == mark && coordinates.iter().all(|known| known.state != state) =>
                {
                    coordinates.extend(
                        self.right(next)
                            .iter()
                            .map(|side| self.coordinate_of(state, next, &side.tokens)),
                    );
                    last = next;
                }
                None if next < last + REACH && mark.is_some() => {}
                _ => break,
            }
        }
        let is_remark = |c: &Coordinate| {
            c.formula.as_ref().is_ok_and(|f| f.value.is_constant())
                && (mark.is_none() || self.statement(c.statement).inline)
        };
        if mark != Some(Mark::Zero)
            && coordinates
                .iter()
                .all(|c| is_remark(c) && c.formula.as_ref().is_ok_and(|f| f.value.is_zero()))
        {
            return Some(());
        }
        let intent = if mark.is_none() { Intent::Possible } else { Intent::Plain };
        self.equilibrium(&coordinates, mark == Some(Mark::Zero), intent, false).or(mark.map(drop))
    }

    /// Records a claim for each statement, or one for each wrong entry of a tuple.
    fn equilibrium(
        &mut self,
        coordinates: &[Coordinate],
        says_free: bool,
        intent: Intent,
        is_tuple: bool,
    ) -> Option<()> {
        let facts = self.facts;
        let (is_free, verdicts) = self.judge_coordinates(coordinates, says_free, intent);
        let topic = self.kind(is_free);
        let judged: Vec<(&Coordinate, Verdict)> = coordinates
            .iter()
            .zip(verdicts)
            .filter_map(|(c, verdict)| Some((c, verdict?)))
            .collect();
        let first = judged.first()?.0.statement;
        if is_tuple && judged.iter().all(|(_, verdict)| verdict.is_correct()) {
            let verdict = together(judged.into_iter().map(|(_, verdict)| verdict))?;
            self.record(first, topic.of([]), self.statement(first).span, verdict);
            return Some(());
        }
        for steps in judged.chunk_by(|a, b| a.0.state == b.0.state) {
            let (coordinate, verdict) = &steps[steps.len() - 1];
            let (at, state) = (coordinate.statement, &facts.states[coordinate.state]);
            if !is_tuple {
                self.record_steps(
                    at,
                    topic.of([state]),
                    steps.iter().map(|(c, verdict)| (c.span, verdict.clone())).collect(),
                );
            } else if !verdict.is_correct() {
                self.record(at, topic.of([state]), coordinate.span, verdict.clone());
            }
            if let (Verdict::Wrong(_), true, Ok(stated)) = (verdict, is_free, &coordinate.formula) {
                let sense = Sense::DiseaseFree(state.clone());
                self.adopt(self.derivation.line(coordinate.span), |world| {
                    drop(world.stated.insert(sense.clone(), stated.value.clone()))
                });
            }
        }
        self.settled[first].then_some(())
    }

    /// Whether the equilibrium is disease-free, and the verdict on each coordinate.
    fn judge_coordinates(
        &self,
        coordinates: &[Coordinate],
        says_free: bool,
        intent: Intent,
    ) -> (bool, Vec<Option<Verdict>>) {
        let facts = self.facts;
        let known = |c: &'_ Coordinate| {
            c.formula
                .as_ref()
                .ok()
                .filter(|formula| formula.unknown().next().is_none())
                .map(|formula| formula.value.clone())
        };
        let infected = facts.model.epidemic.as_ref().map_or(&[][..], |epidemic| &epidemic.infected);
        let is_empty = |state: &usize| {
            coordinates
                .iter()
                .any(|c| c.state == *state && known(c).is_some_and(|value| value.is_zero()))
        };
        let is_free = !infected.is_empty() && (says_free || infected.iter().all(is_empty));
        let leans_free = self.statement(coordinates[0].statement).is_led_by(&DISEASE_FREE)
            && !infected.is_empty();
        let places = match (is_free, leans_free) {
            (true, _) => vec![Place::DiseaseFree],
            (false, true) => vec![Place::DiseaseFree, Place::Equilibrium],
            (false, false)
                if coordinates
                    .iter()
                    .any(|c| infected.contains(&c.state) && !is_empty(&c.state)) =>
            {
                vec![Place::Equilibrium]
            }
            (false, false) => vec![Place::Equilibrium, Place::DiseaseFree],
        };
        let with_r0: Vec<_> =
            coordinates.iter().map(|c| |world: &World| self.with_wrong_r0(c, world)).collect();
        let question = |c: &Coordinate| {
            let mut question = Question::new(Expr::from(&facts.states[c.state]))
                .at(places.clone())
                .with_intent(intent);
            if !is_free {
                question.forms = self.solved_for(c.state);
            }
            question
        };
        let mut questions: Vec<Question> = coordinates.iter().map(question).collect();
        questions
            .iter_mut()
            .zip(&with_r0)
            .for_each(|(question, truth_in)| question.truth_in = Some(truth_in));
        let entries: Vec<_> = coordinates
            .iter()
            .zip(&questions)
            .filter(|(c, _)| known(c).is_some())
            .filter_map(|(c, q)| Some((c.formula.as_ref().ok()?, q)))
            .collect();
        let is_whole =
            coordinates.chunk_by(|a, b| a.state == b.state).all(|steps| steps.len() == 1)
                && (!is_free || infected.iter().all(is_empty));
        if let Some(view) = is_whole.then(|| self.at_rest(coordinates, &entries)).flatten() {
            let is_free = !infected.is_empty()
                && infected
                    .iter()
                    .all(|&state| view.apply(&Expr::from(&facts.states[state])).is_zero());
            let verdict = |(c, question): (&Coordinate, &Question)| {
                self.verdict_in(c.formula.as_ref().ok()?, question, std::slice::from_ref(&view))
            };
            return (is_free, coordinates.iter().zip(&questions).map(verdict).collect());
        }
        // Formulas are held against formulas, and the numbers that follow them against the values.
        let (numbers, formulas): (Vec<_>, Vec<_>) =
            entries.iter().partition(|(formula, _)| formula.is_value);
        let has_formulas = formulas.iter().any(|(formula, _)| !formula.value.is_constant());
        let views = self.best_views(if has_formulas { &formulas } else { &entries });
        let at_values = if has_formulas && !numbers.is_empty() {
            self.best_views(&numbers)
        } else {
            views.clone()
        };
        let is_later = |c: &Coordinate| {
            coordinates
                .iter()
                .any(|other| other.state == c.state && other.span.start < c.span.start)
        };
        let verdict = |(c, question): (&Coordinate, &Question)| match &c.formula {
            Ok(formula) if formula.value.as_symbol() == Some(&facts.states[c.state]) => None,
            Ok(formula) if !is_free && self.is_solved_rate(c.state, formula) => {
                Some(Verdict::Correct(Basis::Exact, Vec::new()))
            }
            Ok(formula) if formula.value.is_zero() && is_later(c) => {
                self.verdict(&formula.clone().into_value(), question)
            }
            Ok(formula) => self.verdict_in(
                formula,
                question,
                if formula.is_value { &at_values } else { &views },
            ),
            Err(error) => (intent == Intent::Plain).then(|| Verdict::Unreadable(error.clone())),
        };
        let is_free = is_free
            || views.first().is_some_and(|view| view.provisos.contains(&Proviso::DiseaseFree));
        let verdicts = coordinates
            .iter()
            .zip(&questions)
            .map(verdict)
            .map(|verdict| verdict.map(without_place));
        (is_free, verdicts.collect())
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
    fn at_rest(&self, coordinates: &[Coordinate], entries: &super::views::Entries) -> Option<View> {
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
