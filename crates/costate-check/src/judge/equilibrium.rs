//! Equilibria, as tuples or coordinate by coordinate, perhaps in terms of each other.

use costate_algebra::{Expr, Symbol};
use costate_model::Diagnostic;
use costate_model::notation::Token;

use super::coordinates::Coordinate;
use super::question::Intent;
use super::{Judge, together};
use crate::facts::Facts;
use crate::read::{Head, Mark, Sense, shapes, spelt};
use crate::{Topic, Verdict};

/// Words of prose that announce the disease-free state.
pub(super) const DISEASE_FREE: [&str; 7] =
    ["disease-free", "disease free", "dfe", "infection-free", "bebas", "non-endemi", "non endemi"];

impl Judge<'_> {
    /// `E_0 = (S^0, I^0) = (Λ/μ, 0)`.
    pub(super) fn tuple(&mut self, at: usize) -> Option<()> {
        let statement = self.statement(at);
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
            if self.is_about_controls(&coordinates) {
                continue;
            }
            if tuple.len() == order.len() {
                self.equilibrium(&coordinates, says_free, Intent::Plain, true);
            } else if is_named {
                self.miscounted(at, says_free, tuple.len(), order.len());
            }
        }
        Some(())
    }

    /// Whether a tuple holds costates, or lists controls, and so is no equilibrium.
    fn is_about_controls(&self, coordinates: &[Coordinate]) -> bool {
        let facts = self.facts;
        let formulas = || coordinates.iter().filter_map(|c| c.formula.as_ref().ok());
        formulas().any(|f| Facts::holds_any(&f.value, &facts.costates))
            || formulas().all(|f| facts.controls.iter().any(|u| f.value.as_symbol() == Some(u)))
    }

    /// Records that a displayed tuple has the wrong length, unless its name is a lone letter.
    fn miscounted(&mut self, at: usize, is_free: bool, entries: usize, states: usize) {
        let statement = self.statement(at);
        let name = statement.sides[0].span;
        if statement.inline || name.end <= name.start + 1 {
            return;
        }
        let message = format!("this has {entries} entries, and the model has {states} states");
        let error = Diagnostic::error(message)
            .hint("name them, as in `(S, I) = (…, …)`")
            .at(self.derivation.source, statement.span);
        self.record(
            at,
            self.equilibrium_topic(is_free).of([]),
            statement.span,
            Verdict::Unreadable(error),
        );
    }

    fn equilibrium_topic(&self, is_free: bool) -> Topic {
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
        let is_tagged = |state: &Symbol| {
            let tag = head.key().strip_prefix(&state.name().replace('_', "")).map(str::to_owned);
            tag.is_some_and(|tag| ["0", "1", "2", "e", "eq", "star", "s"].contains(&tag.as_str()))
        };
        let is_plain = head.power.is_none() && head.mark != Some(Mark::Prime);
        declared
            .or_else(|| {
                states.iter().position(is_tagged).filter(|_| !self.is_model_name(&head.name))
            })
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
        let topic = self.equilibrium_topic(is_free);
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
}
