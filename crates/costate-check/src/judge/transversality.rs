//! The conditions at the final time.

use costate_algebra::{Expr, Symbol};
use costate_model::End;
use costate_model::notation::{Bracket, Kind, Token};
use costate_symbolic::pontryagin::EndCondition;

use super::Judge;
use super::question::{Intent, Question};
use crate::facts::Convention;
use crate::read::{Head, Side, spelt, stem, tokens};
use crate::view::View;
use crate::{Cause, Fault, Topic, Verdict};

/// What people call the final time.
const FINAL_TIMES: [&str; 8] = ["T", "tf", "Tf", "t1", "tF", "tend", "end", "Tmax"];

impl Judge<'_> {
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
            match &optimality.end_conditions[index] {
                EndCondition::Fixed(_) if is_general => None,
                condition => self.final_costate(at, index, condition, &side),
            };
        }
        Some(())
    }

    /// Judges the final value that `side` gives to one costate.
    fn final_costate(
        &mut self,
        at: usize,
        index: usize,
        condition: &EndCondition,
        side: &Side,
    ) -> Option<()> {
        let subject = Topic::Transversality.of([&self.facts.states[index]]);
        let question = match condition {
            EndCondition::Free(slope) if self.world.convention == Convention::Ours => {
                Question::new(slope.clone())
            }
            EndCondition::Free(slope) => Question::new(-slope),
            EndCondition::Bounded { costate, .. } => {
                Question::new(costate.clone()).with_intent(Intent::Possible)
            }
            EndCondition::Fixed(_) => {
                let fault = self.free_costate(index, &self.read_known(&side.tokens, at)?.value);
                self.record(at, subject, self.statement(at).span, Verdict::Wrong(Box::new(fault)));
                return Some(());
            }
        };
        self.chain(at, subject, &[side], &question)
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
        let at = View::new(&self.facts.sampler).counterexample(stated, &costate, &sample);
        Fault::of_method(costate, vec![Cause::FixedState(self.facts.states[index].clone())], at)
    }

    fn is_final_time(&self, argument: &[Token]) -> bool {
        let model = self.facts.model;
        let spelling = spelt(argument);
        let end = match &model.time.end {
            Some(End::Fixed(end)) => Some(end),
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
    pub(super) fn at_final_time(&self, mut rest: &[Token]) -> Vec<Token> {
        let mut kept: Vec<Token> = Vec::new();
        while let Some((token, after)) = rest.split_first() {
            let follows_name = kept.last().is_some_and(|last| {
                !tokens::is_operator(last)
                    && !matches!(last.kind, Kind::Function(_) | Kind::Open(_))
            });
            rest = match tokens::bracketed(rest, Bracket::Round) {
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
}
