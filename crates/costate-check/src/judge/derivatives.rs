//! Claims about a derivative: state and costate equations, totals, ∂H/∂u and entries of the Jacobian.

use std::rc::Rc;

use costate_algebra::{Expr, Symbol};
use costate_model::notation::{Kind, Token};

use super::Judge;
use super::equilibrium::DISEASE_FREE;
use super::question::{Intent, Question};
use super::views::Place;
use crate::facts::{Facts, World};
use crate::formula::{Formula, Part};
use crate::read::{Head, Sense, Side, Statement, differentiated, evaluated_at, stem, tokens};
use crate::view::Setting;
use crate::{Obstacle, Proviso, Subject, Topic, Verdict};

impl Judge<'_> {
    pub(super) fn derivative(&mut self, at: usize) -> Option<()> {
        let (facts, sides) = (self.facts, &self.statement(at).sides);
        let is_derivative =
            |(_, sense): &(Symbol, Sense)| matches!(sense, Sense::Rate(_) | Sense::Partial(..));
        let mut formulas: Vec<_> = sides
            .iter()
            .filter_map(|side| Some((side, self.read_known(&side.tokens, at)?)))
            .collect();
        formulas.retain(|(_, formula)| formula.main().made_up.iter().any(is_derivative));
        let lone = formulas.iter().find(|(_, formula)| formula.sense().is_some());
        let Some(&(side, ref anchor)) = lone.or(formulas.first()) else {
            return self.unknown_rate(at);
        };
        let (subject, intent) = self.subject_of(anchor);
        let has_label = self.head(at).is_some_and(|head| self.defined_name(&head).is_some());
        let mut others: Vec<&Side> = sides.iter().skip(usize::from(has_label)).collect();
        others.retain(|other| other.span != side.span && !self.has_new_input(at, other));
        // `∂H/∂u = 0` and `dS/dt = dI/dt = 0` set conditions; they claim nothing of a formula.
        let may_rest = matches!(subject.topic, Topic::Stationarity | Topic::Rate | Topic::Equation);
        if may_rest && !anchor.value.is_zero() && others.iter().any(|other| is_zero(&other.tokens))
        {
            let is_lone = |other: &Side| {
                formulas.iter().any(|(own, f)| own.span == other.span && f.sense().is_some())
            };
            others.retain(|other| !is_zero(&other.tokens) && !is_lone(other));
        }
        let totals = |name: &Symbol| self.derivation.vocabulary.totals.get(name).cloned();
        let truth_in = |world: &World| match anchor.sense() {
            Some((sense, negative)) if anchor.parts.len() == 1 => {
                let value = facts.formula_of(sense, world, &totals)?;
                Some(if negative { value.negate_terms() } else { value })
            }
            _ => Some(Formula::read(self.derivation, facts, world, &side.tokens, at).ok()?.value),
        };
        let controls_optional = match subject.topic {
            Topic::Rate => !self.neighbours_have_controls(at),
            Topic::Costate | Topic::Stationarity => false,
            _ => !Facts::holds_any(&anchor.value, &facts.costates),
        };
        let places =
            self.place_after_bar(at, side).unwrap_or_else(|| self.places_of(at, &subject, &others));
        let plain = Question::new(truth_in(&self.world)?);
        let question =
            Question { truth_in: Some(&truth_in), places, controls_optional, intent, ..plain };
        let judged = self.judge_steps(at, &others, &question);
        self.record_steps(at, subject, judged)?;
        if let Some((sense, negative)) = anchor.sense() {
            self.remember(at, |world, stated| {
                world.stated.insert(sense.clone(), if negative { -stated } else { stated });
            });
        }
        Some(())
    }

    /// Where a derivative may be meant, if its left side does not say.
    fn places_of(&self, at: usize, subject: &Subject, sides: &[&Side]) -> Vec<Place> {
        let (facts, derivation) = (self.facts, self.derivation);
        let mut places = vec![Place::Anywhere];
        if subject.topic == Topic::Rate {
            places.extend(self.faces(at, subject));
        }
        if subject.topic == Topic::Jacobian {
            let mut formulas = sides.iter().filter_map(|side| self.read_known(&side.tokens, at));
            let is_at_rest = !derivation.mentions(at, &facts.states)
                || self.statement(at).is_led_by(&DISEASE_FREE)
                || formulas
                    .any(|formula| formula.is_starred() || !formula.main().made_up.is_empty());
            places.extend(is_at_rest.then_some(Place::DiseaseFree));
        }
        let is_closed =
            derivation.mentions_costate(at) && !derivation.mentions(at, &facts.controls);
        if matches!(subject.topic, Topic::Rate | Topic::Costate) && is_closed {
            places.extend(self.optimal_place(at));
        }
        places
    }

    fn subject_of(&self, anchor: &Formula) -> (Subject, Intent) {
        let facts = self.facts;
        let state_of = |name: &Symbol| {
            facts
                .costates
                .iter()
                .position(|costate| costate == name)
                .map(|index| &facts.states[index])
        };
        let rated = |sense: &Sense| match sense {
            Sense::Equation(index) => Some(facts.states[*index].clone()),
            Sense::Rate(of) => of.base().cloned(),
            _ => None,
        };
        let Some((sense, _)) = anchor.sense() else {
            let names: Option<Vec<Symbol>> =
                anchor.main().made_up.iter().map(|(_, sense)| rated(sense)).collect();
            return match names
                .filter(|names| names.len() > 1 && names.len() == anchor.main().names().count())
            {
                Some(names) => (Topic::Rate.of(&names), Intent::Plain),
                None => (Topic::Equation.of([]), Intent::Likely),
            };
        };
        let subject = match sense {
            Sense::Rate(of) => match (&**of, of.base().and_then(state_of)) {
                (Sense::Name(_), Some(state)) => Topic::Costate.of([state]),
                (Sense::Name(name), None) => Topic::Rate.of([name]),
                _ => Topic::Derivative.of(&sense.names()),
            },
            Sense::Partial(of, by) => {
                match (&**of, rated(of).filter(|row| facts.states.contains(row))) {
                    (Sense::Hamiltonian, _) if facts.controls.contains(by) => {
                        Topic::Stationarity.of([by])
                    }
                    (Sense::Hamiltonian, _) if facts.states.contains(by) => Topic::Costate.of([by]),
                    (Sense::Hamiltonian, _) if state_of(by).is_some() => {
                        Topic::Rate.of(state_of(by))
                    }
                    (_, Some(row)) if facts.states.contains(by) => Topic::Jacobian.of([&row, by]),
                    _ => Topic::Derivative.of(&sense.names()),
                }
            }
            _ => Topic::Derivative.of(&sense.names()),
        };
        // The rate of a function of the user's own, such as a Lyapunov function, is often written
        // with the help of other facts.
        let is_total = |part: &Part| {
            part.reading.names().all(|name| facts.states.contains(name)) && !part.reading.starred
        };
        let is_plain = anchor.parts[..anchor.parts.len() - 1].iter().all(is_total);
        (subject, if is_plain { Intent::Plain } else { Intent::Possible })
    }

    /// Where else a rate may be meant: where its state is zero, or where no one is infected.
    fn faces(&self, at: usize, subject: &Subject) -> Vec<Place> {
        let statement = self.statement(at);
        let zero = |states: Vec<&Symbol>| {
            Rc::new(
                states.into_iter().map(|state| (state.clone(), Expr::zero())).collect::<Setting>(),
            )
        };
        let says_empty = |other: usize| {
            let names_it =
                self.head(other).and_then(|head| self.derivation.vocabulary.find(&head.name))
                    == subject.names.first();
            names_it && self.right(other).iter().any(|side| is_zero(&side.tokens))
        };
        let is_face = at.checked_sub(1).is_some_and(says_empty)
            || statement.is_led_by(&["boundary", "positiv", "negativ"]);
        let is_free = statement.inline
            || statement.is_led_by(&DISEASE_FREE)
            || statement.is_led_by(&[
                "without infection",
                "absence",
                "tanpa infeksi",
                "uninfected",
            ]);
        let face = is_face
            .then(|| Place::Given(zero(subject.names.iter().collect()), Some(Proviso::OnFace)));
        face.into_iter()
            .chain(is_free.then(|| {
                Place::Given(zero(self.facts.infected().collect()), Some(Proviso::WithoutInfection))
            }))
            .collect()
    }

    /// The place that a side names below a bar: `|_{S = 0}`, `|_{E_0}`.
    fn place_after_bar(&self, at: usize, side: &Side) -> Option<Vec<Place>> {
        let (subscript, _) =
            (1..side.tokens.len()).find_map(|start| evaluated_at(&side.tokens[start..]))?;
        let value = |item: &&[Token]| {
            let sides = tokens::split(item, |at| tokens::is_equals(&item[at]));
            let (last, named) = sides.split_last().filter(|(_, named)| !named.is_empty())?;
            let value = self.read_known(last, at)?.value;
            named
                .iter()
                .map(|name| {
                    Some((self.read_known(name, at)?.value.as_symbol()?.clone(), value.clone()))
                })
                .collect::<Option<Vec<_>>>()
        };
        let setting: Setting =
            tokens::items(subscript).iter().filter_map(value).flatten().collect();
        match Head::of(subscript) {
            _ if !setting.is_empty() => Some(vec![Place::Given(Rc::new(setting), None)]),
            Some(head)
                if head.name.starts_with(['E', 'P']) || head.key().eq_ignore_ascii_case("dfe") =>
            {
                Some(vec![Place::DiseaseFree, Place::Equilibrium])
            }
            _ => None,
        }
    }

    /// Whether the system of equations that a statement stands in names a control anywhere.
    fn neighbours_have_controls(&self, at: usize) -> bool {
        let statements = &self.derivation.statements;
        let is_joined = |later: usize| {
            let (a, b) = (&statements[later - 1], &statements[later]);
            let is_rate =
                |statement: &Statement| differentiated(&statement.sides[0].tokens).is_some();
            is_rate(a) && is_rate(b) && (a.displays.1 == b.displays.0 || b.lead.trim().is_empty())
        };
        let reach = self.facts.states.len();
        let before =
            (1..=at).rev().take(reach).take_while(|&later| is_joined(later)).map(|later| later - 1);
        let after = (at + 1..statements.len()).take(reach).take_while(|&later| is_joined(later));
        let is_state = |other: &usize| {
            let name = differentiated(&statements[*other].sides[0].tokens);
            name.and_then(|name| self.derivation.vocabulary.find(&name))
                .is_some_and(|name| self.facts.states.contains(name))
        };
        is_state(&at)
            && before
                .chain(after)
                .filter(is_state)
                .any(|other| self.derivation.mentions(other, &self.facts.controls))
    }

    /// The rate of something that the model does not have.
    fn unknown_rate(&mut self, at: usize) -> Option<()> {
        let statement = self.statement(at);
        let name = differentiated(&statement.sides[0].tokens)
            .filter(|name| self.is_unknown(name) && !statement.inline)?;
        let right = &statement.sides[statement.sides.len() - 1];
        let known = right
            .tokens
            .iter()
            .filter_map(Token::word)
            .filter(|word| !self.is_unknown(word))
            .count();
        if known < 2
            || self.derivation.is_generic(&statement.sides[0].tokens)
            || self.derivation.is_generic(&right.tokens)
        {
            return None;
        }
        if self.facts.costates.is_empty() && ["lambda", "p", "psi"].contains(&stem(&name).0) {
            return self.undecided(at, Topic::Costate, Obstacle::NoObjective);
        }
        let error = self
            .derivation
            .vocabulary
            .names
            .unknown(&name)
            .at(self.derivation.source, statement.sides[0].span);
        self.record(
            at,
            Topic::Rate.of([&Symbol::new(&name)]),
            statement.span,
            Verdict::Unreadable(error),
        );
        Some(())
    }

    /// `f_1 = …`, where there is one for each state.
    pub(super) fn numbered_equation(&mut self, at: usize) -> Option<()> {
        let head = self.head(at)?;
        let Sense::Equation(index) = self.derivation.function_named(&head.name)? else {
            return None;
        };
        let question = Question {
            controls_optional: true,
            ..Question::new(self.facts.state_rate(index, &self.world))
        };
        let sides: Vec<&Side> =
            self.right(at).into_iter().filter(|side| !is_zero(&side.tokens)).collect();
        let state = &self.facts.states[index];
        self.chain(at, Topic::Rate.of([state]), &sides, &question)?;
        let sense = Sense::Rate(Box::new(Sense::Name(state.clone())));
        self.remember(at, |world, stated: Expr| drop(world.stated.insert(sense.clone(), stated)));
        Some(())
    }
}

pub(super) fn is_zero(side: &[Token]) -> bool {
    matches!(side, [only] if only.kind == Kind::Number("0".into()))
}
