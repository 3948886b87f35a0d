//! R0, in our convention or in another with the same threshold.

use costate_algebra::{Expr, Symbol};

use super::Judge;
use super::coordinates::without_place;
use super::question::{Intent, Question};
use super::views::Place;
use crate::facts::World;
use crate::formula::Formula;
use crate::read::{Mark, Side, spelt, stem};
use crate::view::View;
use crate::{Basis, Obstacle, Proviso, Topic, Verdict};

/// Subscripts of reproduction numbers that are often, but not always, ours.
const KINDRED: [&str; 8] = ["c", "C", "e", "E", "eff", "v", "V", "u"];

impl Judge<'_> {
    pub(super) fn r0(&mut self, at: usize) -> Option<()> {
        let (facts, head) = (self.facts, self.head(at)?);
        let vocabulary = &self.derivation.vocabulary;
        let is_r0 =
            vocabulary.r0.is_some() && vocabulary.find(&head.name) == vocabulary.r0.as_ref();
        let (letter, subscript) = stem(&head.name);
        let is_kindred = letter == "R"
            && self.defined_name(&head).is_some()
            && (KINDRED.contains(&subscript.as_str()) || subscript.starts_with('0'));
        let power = match head.power.as_deref() {
            None => 1,
            Some("2") => 2,
            Some(_) => return None,
        };
        // `R_0 = 1` is a remark on the threshold, and `R_0 = 0` may be a state's value.
        let is_remark = |side: &&Side| {
            matches!(spelt(&side.tokens).as_str(), "0" | "1") && side.tokens.len() == 1
        };
        let sides: Vec<&Side> =
            self.right(at).into_iter().filter(|side| !is_remark(side)).collect();
        if !is_r0 && !is_kindred || head.mark == Some(Mark::Prime) || sides.is_empty() {
            return is_r0.then_some(());
        }
        if facts.threshold().is_none() {
            return is_r0.then(|| self.undecided(at, Topic::R0, Obstacle::NoThreshold))?;
        }
        let intent = if is_r0 { Intent::Plain } else { Intent::Likely };
        let truth_in = |world: &World| Some(facts.r0(world)?.powi(power));
        let mut question = Question { truth_in: Some(&truth_in), ..Question::any_of([]) }
            .at(vec![Place::DiseaseFree])
            .with_intent(intent);
        sides.iter().for_each(|side| self.note_own_r0(at, side, power));
        question.truths = self.conventions(power);
        if !is_r0 {
            question.truths.extend(self.parts_of_r0().into_iter().map(|part| (part, None)));
        }
        let has_company = sides.len() > 1;
        let judge =
            |judge: &Self, side: &Side| match judge.side(at, side, &question, has_company)? {
                Verdict::Correct(basis, provisos) if provisos.contains(&Proviso::SameThreshold) => {
                    Some(without_place(Verdict::Correct(basis.max(Basis::Numerical), provisos)))
                }
                other => Some(without_place(other)),
            };
        let own = self.defined_name(&head).filter(|_| !is_r0);
        self.steps(at, Topic::R0.of(own.as_ref()), &sides, &judge)?;
        if is_r0 {
            self.remember(at, |world, stated| {
                world.r0 = Some(stated.pow(Expr::one() / Expr::integer(power)))
            });
        }
        Some(())
    }

    /// Keeps a formula that is not our R0 and yet has its threshold.
    fn note_own_r0(&mut self, at: usize, side: &Side, power: i64) {
        if let Some(formula) = self.read_known(&side.tokens, at)
            && !formula.value.is_constant()
            && !self.is_ours(&formula, power)
            && self.has_our_threshold(&formula)
        {
            self.own_r0 = Some(formula.value.pow(Expr::one() / Expr::integer(power)));
        }
    }

    /// Our R0 to a power, then the others that count as right.
    fn conventions(&self, power: i64) -> Vec<(Expr, Option<Proviso>)> {
        let value = || self.facts.threshold()?.value.and_then(Expr::from_f64);
        let ours = self.facts.r0(&self.world).or_else(value);
        let variants = ours.into_iter().flat_map(|ours| {
            [
                (ours.clone(), None),
                (ours.powi(2), Some(Proviso::Square)),
                (ours.sqrt(), Some(Proviso::SquareRoot)),
            ]
        });
        let own = self.own_r0.clone().map(|own| (own, Some(Proviso::SameThreshold)));
        variants.chain(own).map(|(truth, proviso)| (truth.powi(power), proviso)).collect()
    }

    fn is_ours(&self, formula: &Formula, power: i64) -> bool {
        let usual = self
            .conventions(power)
            .into_iter()
            .filter(|(_, proviso)| *proviso != Some(Proviso::SameThreshold));
        let question = Question::any_of(usual.map(|(truth, _)| truth))
            .at(vec![Place::DiseaseFree])
            .with_intent(Intent::Possible);
        self.verdict(formula, &question).is_some()
    }

    /// The numbers of the strains, and of the routes of infection.
    fn parts_of_r0(&self) -> Vec<Expr> {
        let strains = self.facts.threshold().map_or(&[][..], |threshold| &threshold.strains);
        let parts = strains.iter().flat_map(|strain| {
            strain.formula.iter().chain(strain.routes.iter().map(|route| &route.formula))
        });
        parts.filter_map(|part| self.facts.at_threshold(part, &self.world)).take(12).collect()
    }

    /// Whether a formula passes 1 exactly where R0 does, with or without the controls.
    fn has_our_threshold(&self, formula: &Formula) -> bool {
        let question = Question::any_of([]).at(vec![Place::DiseaseFree]);
        let views = self.views(&[(formula, &question)], &Place::DiseaseFree);
        views
            .iter()
            .filter(|view| !view.rounds)
            .any(|view| self.crosses_with_ours(&view.apply(&formula.value), view) == Some(true))
    }

    /// From seeded points, scales one constant at a time until R0 passes 1. The claim must pass 1
    /// at every such place, and be on the same side of it at the start.
    fn crosses_with_ours(&self, claim: &Expr, view: &View) -> Option<bool> {
        const SEEDS: u64 = 8;
        const FAR: f64 = 1e4;
        let (facts, threshold) = (self.facts, self.facts.threshold()?);
        let entries = threshold.f.iter().chain(&threshold.v).flatten();
        let whole = Expr::sum(
            entries.map(|entry| view.apply(&threshold.definitions.expand(entry)).powi(2)),
        );
        let (constants, shares) = ((whole + claim).symbols(), self.shares());
        let formula = facts.r0(&World::default()).map(|r0| view.apply(&r0));
        let mut crossings = 0;
        for (seed, moved) in
            (1..=SEEDS).flat_map(|seed| constants.iter().take(60).map(move |moved| (seed, moved)))
        {
            let sample = facts.sampler.sample(seed);
            let value = |scale: f64, name: &Symbol| {
                sample.number(name) * if name == moved { scale } else { 1.0 }
            };
            let ours = |scale: f64| match &formula {
                Some(formula) => formula.evaluate(|name| value(scale, name)),
                None => threshold
                    .value_at(|name| view.apply(&name.into()).evaluate(|name| value(scale, name)))
                    .unwrap_or(f64::NAN),
            };
            let theirs = |scale: f64| claim.evaluate(|name| value(scale, name));
            let (start, is_one) = (ours(1.0), |value: f64| (value - 1.0).abs() < 1e-7);
            if start.is_finite() && (start > 1.0) != (theirs(1.0) > 1.0) {
                return Some(false);
            }
            let ends = [1.0 / FAR].into_iter().chain((!shares.contains(moved)).then_some(FAR));
            let passed = ends
                .filter(|&end| (ours(end) > 1.0) != (start > 1.0))
                .map(|end| crossing(1.0, end, &ours));
            for scale in passed.filter(|&scale| is_one(ours(scale))) {
                if !is_one(theirs(scale)) {
                    return Some(false);
                }
                crossings += 1;
            }
        }
        Some(crossings >= 4)
    }

    /// The constants that the equations take from 1, and that therefore cannot be large.
    fn shares(&self) -> Vec<Symbol> {
        let mut shares = Vec::new();
        for state in &self.facts.model.states {
            self.facts.expand(&state.rate).visit(&mut |part| {
                let taken = part.terms().iter().filter(|term| term.has_minus_sign());
                shares.extend(
                    taken.filter(|_| part.terms().contains(&Expr::one())).flat_map(Expr::symbols),
                );
                true
            });
        }
        shares
    }
}

/// Where `value` passes 1 between two scales, by bisection of the logarithm.
fn crossing(mut near: f64, mut far: f64, value: &dyn Fn(f64) -> f64) -> f64 {
    let starts_above = value(near) > 1.0;
    for _ in 0..45 {
        let middle = (near * far).sqrt();
        if (value(middle) > 1.0) == starts_above { near = middle } else { far = middle }
    }
    near
}
