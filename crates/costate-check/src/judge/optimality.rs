//! The objective, the Hamiltonian, the conditions at the final time, and stationarity.

use std::rc::Rc;

use costate_algebra::{Expr, Symbol};
use costate_model::notation::{Kind, Token};
use costate_symbolic::pontryagin::EndCondition;

use super::Judge;
use super::question::{Intent, Question};
use super::views::Place;
use crate::facts::{Convention, Facts, World};
use crate::read::{Head, Mark, Sense, Side, is_integral, spelt, stem, tokens};
use crate::view::Setting;
use crate::{Cause, Counterexample, Fault, Obstacle, Proviso, Topic, Verdict};

/// What people call the final time.
const FINAL_TIMES: [&str; 8] = ["T", "tf", "Tf", "t1", "tF", "tend", "end", "Tmax"];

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

    pub(super) fn is_unknown(&self, word: &str) -> bool {
        let symbol = self.derivation.vocabulary.find(word);
        symbol.is_none_or(|symbol| self.derivation.vocabulary.variables.contains(symbol))
    }

    pub(super) fn undecided(&mut self, at: usize, topic: Topic, obstacle: Obstacle) -> Option<()> {
        self.record(at, topic.of([]), self.statement(at).span, Verdict::Undecided(obstacle));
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
        let value =
            |(index, condition): (usize, &costate_symbolic::pontryagin::ControlCondition)| {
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

    /// `λ_1(T) = λ_2(T) = 0`, `λ_i(t_f) = 0`, and `H(t_f) = 0` for a free final time.
    pub(super) fn transversality(&mut self, at: usize) -> Option<()> {
        let sides = &self.statement(at).sides;
        let (last, named) = sides.split_last()?;
        let heads: Vec<Head> = named
            .iter()
            .filter_map(|side| Head::of(&side.tokens))
            .filter(|head| self.is_final_time(head.argument))
            .collect();
        let side = Side { tokens: self.at_final_time(&last.tokens), span: last.span };
        let (facts, optimality) =
            (self.facts, (!heads.is_empty()).then(|| self.facts.optimality())??);
        if self.derivation.is_hamiltonian(&heads[0].name, false) {
            let truth = facts.in_convention(optimality.final_hamiltonian.as_ref()?, &self.world);
            let truth =
                if self.world.convention == Convention::NegatedCost { -truth } else { truth };
            return self.chain(
                at,
                Topic::Transversality.of([&Symbol::new("H")]),
                &[&side],
                &Question::new(truth),
            );
        }
        let is_elided = named.iter().any(|side| {
            side.tokens
                .iter()
                .any(|token| matches!(token.kind, Kind::Command(_) | Kind::Other('…' | '.')))
        }) || named.len() > heads.len() && heads.len() > 1;
        let listed: Vec<usize> =
            heads.iter().flat_map(|head| self.costates_named(&head.name)).collect();
        let order = &self.derivation.vocabulary.order;
        let place = |index: Option<&usize>| order.iter().position(|other| Some(other) == index);
        let (first, end) = place(listed.first()).zip(place(listed.last()))?;
        let is_general = listed.len() > heads.len();
        for index in
            if is_elided { order[first.min(end)..=end.max(first)].to_vec() } else { listed }
        {
            let subject = Topic::Transversality.of([&facts.states[index]]);
            match &optimality.end_conditions[index] {
                EndCondition::Free(slope) => {
                    let truth = if self.world.convention == Convention::Ours {
                        slope.clone()
                    } else {
                        -slope
                    };
                    self.chain(at, subject, &[&side], &Question::new(truth));
                }
                EndCondition::Fixed(_) if !is_general => {
                    let Some(stated) = self.read_known(&side.tokens, at) else { continue };
                    let fault = self.free_costate(index, &stated.value);
                    self.record(
                        at,
                        subject,
                        self.statement(at).span,
                        Verdict::Wrong(Box::new(fault)),
                    );
                }
                EndCondition::Bounded { costate, .. } => {
                    let question = Question::new(costate.clone()).with_intent(Intent::Possible);
                    self.chain(at, subject, &[&side], &question);
                }
                _ => {}
            }
        }
        Some(())
    }

    /// The costate with this name, or all of them for `λ_i` and `λ`.
    fn costates_named(&self, name: &str) -> Vec<usize> {
        let (costates, vocabulary) = (&self.facts.costates, &self.derivation.vocabulary);
        let place = |name: &str| {
            vocabulary
                .find(name)
                .and_then(|symbol| costates.iter().position(|costate| costate == symbol))
        };
        let (letter, subscript) = stem(name);
        match place(name) {
            Some(index) => vec![index],
            None if ["", "i", "j", "k", "x", "X"].contains(&subscript.as_str())
                && place(&format!("{letter}_1")).is_some() =>
            {
                (0..costates.len()).collect()
            }
            None => Vec::new(),
        }
    }

    fn free_costate(&self, index: usize, stated: &Expr) -> Fault {
        let (costate, sample) =
            (Expr::from(&self.facts.costates[index]), self.facts.sampler.sample(0));
        let counterexample: Counterexample =
            crate::view::View::new(&self.facts.sampler).counterexample(stated, &costate, &sample);
        let causes = vec![Cause::FixedState(self.facts.states[index].clone())];
        Fault {
            expected: costate,
            causes,
            slips: Vec::new(),
            difference: None,
            corrected: Vec::new(),
            counterexample,
        }
    }

    fn is_final_time(&self, argument: &[Token]) -> bool {
        let model = self.facts.model;
        let spelling = spelt(argument);
        let end = match &model.time.end {
            Some(costate_model::End::Fixed(end)) => Some(end),
            _ => None,
        };
        let is_end = |end: &Expr| {
            end.to_string().replace('_', "") == spelling
                || model.values().number(end) == spelling.parse().ok().or(Some(f64::NAN))
        };
        !argument.is_empty()
            && (FINAL_TIMES.contains(&spelling.trim_start_matches("t").trim_end_matches('*'))
                || FINAL_TIMES.contains(&spelling.trim_end_matches('*'))
                || end.is_some_and(is_end))
    }

    /// A formula without the `(T)` after its names, and with time for a lone `T`.
    fn at_final_time(&self, mut rest: &[Token]) -> Vec<Token> {
        let mut kept: Vec<Token> = Vec::new();
        while let Some((token, after)) = rest.split_first() {
            let follows_name = kept.last().is_some_and(|last| {
                !tokens::is_operator(last)
                    && !matches!(last.kind, Kind::Function(_) | Kind::Open(_))
            });
            rest = match tokens::bracketed(rest, costate_model::notation::Bracket::Round) {
                Some((inside, after))
                    if follows_name && inside.len() == 1 && self.is_final_time(inside) =>
                {
                    after
                }
                _ => {
                    let is_time = token.word().is_some_and(|word| {
                        self.is_unknown(word) && self.is_final_time(&rest[..1])
                    });
                    kept.push(if is_time {
                        Token::new(Kind::Name(self.facts.model.time.symbol.clone()), token.span)
                    } else {
                        token.clone()
                    });
                    after
                }
            };
        }
        kept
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
        let gradient = |index: usize, world: &World| {
            facts.formula_of(
                &Sense::Partial(Box::new(Sense::Hamiltonian), facts.controls[index].clone()),
                world,
                &|_| None,
            )
        };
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
            self.record(
                at,
                Topic::Stationarity.of([&facts.controls[index]]),
                self.statement(at).span,
                verdict,
            );
            return Some(());
        }
        let truth_in = |world: &World| {
            let slope = gradient(first_control, world)?;
            let is_same_way = (&gap - &slope).size() <= (&gap + &slope).size();
            Some(&other.value + if is_same_way { slope } else { slope.negate_terms() })
        };
        let question = Question { truth_in: Some(&truth_in), ..question(first_control)? };
        let intent = if named()
            .filter(|name| facts.controls.contains(name))
            .all(|name| *name == facts.controls[first_control])
        {
            Intent::Plain
        } else {
            Intent::Likely
        };
        self.chain(
            at,
            Topic::Stationarity.of([&facts.controls[first_control]]),
            &[side],
            &question.with_intent(intent),
        )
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
