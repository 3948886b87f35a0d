//! Values, definitions, and equations whose left sides do not say what they are.

use costate_algebra::Symbol;
use costate_model::notation::{Kind, Token};
use costate_model::{Diagnostic, State};

use super::Judge;
use super::derivatives::is_zero;
use super::question::{Intent, Question};
use super::views::Place;
use crate::facts::Facts;
use crate::read::{Head, Mark, Side, spelt, tokens};
use crate::{Topic, Verdict};

impl Judge<'_> {
    /// The abbreviation that a left side defines.
    pub(super) fn defined_name(&self, head: &Head) -> Option<Symbol> {
        let vocabulary = &self.derivation.vocabulary;
        let suffixes: &[&str] = match head.mark {
            Some(Mark::Prime) => &[],
            Some(Mark::Zero) => &["_zero"],
            Some(Mark::Star) => &["_star", ""],
            None => &["", "_here"],
        };
        let mut named =
            suffixes.iter().filter_map(|suffix| vocabulary.find(&format!("{}{suffix}", head.name)));
        named.find(|symbol| vocabulary.is_abbreviation(symbol) && head.power.is_none()).cloned()
    }

    /// `β = 0.3`, `u_1 = 0.5` and `S(0) = 990`. A value that is not the model's is wrong only if it
    /// is displayed and is the only one given, since texts try out other values.
    pub(super) fn value(&mut self, at: usize) -> Option<()> {
        let (facts, head, statement) =
            (self.facts, self.head(at).filter(|head| head.power.is_none())?, self.statement(at));
        let (model, vocabulary) = (facts.model, &self.derivation.vocabulary);
        let name = vocabulary.find(&head.name)?;
        let last = &statement.sides[statement.sides.len() - 1];
        let stated =
            self.read_known(&last.tokens, at).filter(|formula| formula.value.is_constant())?;
        // `S_0` and `S^0` are initial values only where they are not the disease-free state's.
        let marked =
            vocabulary.disease_free.get(name).or((head.mark == Some(Mark::Zero)).then_some(name));
        if let Some(state) = model
            .states
            .iter()
            .find(|state| Some(&state.symbol) == marked && statement.sides.len() == 2)
        {
            return self.initial_value(at, state, last);
        }
        let truth = match (
            spelt(head.argument).as_str(),
            model.parameters.iter().find(|parameter| parameter.symbol == *name),
        ) {
            _ if head.mark.is_some() => return None,
            ("0", None) => {
                model.states.iter().find(|state| state.symbol == *name)?.initial.as_ref()
            }
            ("", Some(parameter)) => parameter.value.as_ref(),
            ("", None) if facts.controls.contains(name) => None,
            _ => return None,
        };
        let named = statement.sides.iter().filter_map(|side| {
            self.derivation.vocabulary.find(&Head::of(&side.tokens).filter(Head::is_name)?.name)
        });
        self.stated_values.extend(
            named
                .filter(|name| !facts.states.contains(name))
                .map(|name| (name.clone(), stated.value.clone())),
        );
        let is_same = |other: &usize| {
            self.head(*other).is_some_and(|other| other.key() == head.key() && other.mark.is_none())
        };
        let is_only = (0..self.derivation.statements.len()).filter(is_same).take(2).count() == 1
            && !statement.inline;
        let question = Question::new(model.values().apply(truth?)).with_intent(if is_only {
            Intent::Plain
        } else {
            Intent::Possible
        });
        self.chain(at, Topic::Value.of([name]), &[last], &question).or(Some(()))
    }

    fn initial_value(&mut self, at: usize, state: &State, side: &Side) -> Option<()> {
        let model = self.facts.model;
        let intent = if model.epidemic.is_some() { Intent::Possible } else { Intent::Plain };
        let initial =
            state.initial.as_ref().filter(|value| !value.is_zero() || intent == Intent::Plain)?;
        let question = Question::new(model.values().apply(initial)).with_intent(intent);
        self.chain(at, Topic::Value.of([&state.symbol]), &[side], &question)
    }

    /// A definition of the model's, or the steps of the user's own abbreviation.
    pub(super) fn definition(&mut self, at: usize) -> Option<()> {
        let (facts, head) = (
            self.facts,
            self.head(at).filter(|head| {
                head.power.is_none()
                    && head.mark != Some(Mark::Prime)
                    && spelt(head.argument) != "0"
            })?,
        );
        let (model, vocabulary) = (facts.model, &self.derivation.vocabulary);
        let sides = self.right(at);
        let at_rest = match head.mark {
            Some(Mark::Zero) => vec![Place::DiseaseFree],
            _ => vec![Place::Anywhere, Place::DiseaseFree, Place::Equilibrium],
        };
        if let Some(name) = self.defined_name(&head) {
            return self.own_definition(at, &name, at_rest);
        }
        let name = vocabulary
            .find(&head.name)
            .map(|name| vocabulary.disease_free.get(name).unwrap_or(name))?;
        let is_defined = model.definitions.get(name).is_some();
        let truth = model
            .definitions
            .get(name)
            .or(vocabulary.totals.get(name).filter(|_| head.mark.is_none()));
        let truth = truth.or_else(|| {
            model
                .parameters
                .iter()
                .find(|p| p.symbol == *name)?
                .value
                .as_ref()
                .filter(|value| !value.is_constant())
        })?;
        let holds_states = |side: &&Side| {
            self.read_known(&side.tokens, at)
                .is_none_or(|formula| Facts::holds_any(&formula.value, &facts.states))
        };
        let is_general = head.mark.is_none()
            && head.name.replace('_', "") == name.name().replace('_', "")
            && sides.iter().all(holds_states);
        let places = if is_general { vec![Place::Anywhere] } else { at_rest };
        let intent = if is_defined && (is_general || head.mark.is_some()) {
            Intent::Plain
        } else {
            Intent::Possible
        };
        self.chain(
            at,
            Topic::Definition.of([name]),
            &sides,
            &Question::new(truth.clone()).at(places).with_intent(intent),
        )
    }

    /// The later steps of an abbreviation, against its first.
    fn own_definition(&mut self, at: usize, name: &Symbol, at_rest: Vec<Place>) -> Option<()> {
        let (facts, mut sides) = (self.facts, self.right(at));
        let first = sides.iter().position(|side| self.read_known(&side.tokens, at).is_some())?;
        let meaning = self.read_known(&sides[first].tokens, at)?.value;
        sides.drain(..=first);
        sides.retain(|side| !is_zero(&side.tokens));
        let places =
            if Facts::holds_any(&meaning, &facts.states) { at_rest } else { vec![Place::Anywhere] };
        let is_number = |side: &&Side| {
            self.read_known(&side.tokens, at).is_some_and(|formula| formula.value.is_constant())
        };
        let intent = if sides.iter().any(is_number) || self.statement(at).inline {
            Intent::Possible
        } else {
            Intent::Plain
        };
        let name = Symbol::new(name.name().trim_end_matches("_here"));
        self.chain(
            at,
            Topic::Definition.of([&name]),
            &sides,
            &Question::new(meaning).at(places).with_intent(intent),
        )
    }

    /// An equation set to zero, a relation that holds at an equilibrium, or an identity.
    pub(super) fn equation(&mut self, at: usize) -> Option<()> {
        let (facts, statement) = (self.facts, self.statement(at));
        let [first, second, ..] = &statement.sides[..] else { return None };
        if let Some(error) = statement.sides.iter().find_map(|side| self.broken(at, side)) {
            self.record(at, Topic::Equation.of([]), statement.span, Verdict::Unreadable(error));
            return Some(());
        }
        let is_definition = self.head(at).is_some_and(|head| self.defined_name(&head).is_some());
        let (left, right) = (
            self.read_known(&first.tokens, at).filter(|_| !is_definition)?,
            self.read_known(&second.tokens, at)?,
        );
        let (side, claim, other) =
            if is_zero(&second.tokens) { (first, &left, &right) } else { (second, &right, &left) };
        let is_general = !Facts::holds_any(&(&claim.value - &other.value), &facts.states);
        if left.main().names().count() + right.main().names().count() < 3
            || claim.value.is_constant()
        {
            return None;
        }
        let identity = Question::new(other.value.clone()).at(vec![Place::Anywhere]);
        let is_expansion = is_general && !other.value.is_constant() && !statement.inline;
        let intent = if is_expansion { Intent::Likely } else { Intent::Possible };
        if self.chain(at, Topic::Equation.of([]), &[side], &identity.with_intent(intent)).is_some()
            || is_general
        {
            return Some(());
        }
        let rate = |state: &State, intent| {
            Question::any_of([&other.value + &state.rate, &other.value + state.rate.negate_terms()])
                .at(vec![Place::Anywhere])
                .with_intent(intent)
        };
        let states = || facts.model.states.iter().take(30);
        let as_rate = |judge: &mut Self, intent| {
            states().find_map(|state| {
                judge.chain(at, Topic::Rate.of([&state.symbol]), &[side], &rate(state, intent))
            })
        };
        let at_rest =
            Question::new(other.value.clone()).at(vec![Place::Equilibrium, Place::DiseaseFree]);
        let is_starred = left.is_starred() || right.is_starred();
        as_rate(self, Intent::Possible)
            .or_else(|| {
                self.chain(
                    at,
                    Topic::Equation.of([]),
                    &[side],
                    &at_rest.clone().with_intent(Intent::Possible),
                )
            })
            .or_else(|| (!statement.inline).then(|| as_rate(self, Intent::Likely))?)
            .or_else(|| {
                (is_starred && !statement.inline)
                    .then(|| self.chain(at, Topic::Equation.of([]), &[side], &at_rest))?
            })
    }

    /// The error in a displayed formula that is made of the model's names and yet cannot be parsed.
    fn broken(&self, at: usize, side: &Side) -> Option<Diagnostic> {
        let words = || side.tokens.iter().filter_map(Token::word);
        let known = words().filter(|word| !self.is_unknown(word)).count();
        let is_formula = |token: &Token| {
            tokens::is_spacing(token)
                || !matches!(
                    token.kind,
                    Kind::Other(_) | Kind::Text(_) | Kind::Comparison(_) | Kind::Begin(_)
                )
        };
        let is_about_model =
            known >= 3 && 4 * known >= 3 * words().count() && side.tokens.iter().all(is_formula);
        let is_displayed = !self.statement(at).inline && !self.settled[at];
        (is_about_model && is_displayed && !self.derivation.is_generic(&side.tokens))
            .then(|| self.read(&side.tokens, at).err())?
    }
}
