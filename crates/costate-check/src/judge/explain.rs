//! Why a formula is wrong: a mistake of method, an earlier slip, or small slips of its own.

use costate_algebra::{Budget, Expr};
use costate_symbolic::readable::{gather, shortest};

use super::Judge;
use super::question::{Intent, MOST_MISSES, Miss, Question};
use crate::facts::{Facts, World};
use crate::formula::Formula;
use crate::mend::{Mend, Mender, Notation};
use crate::view::{Agreement, View};
use crate::{Cause, Fault, Proviso, SlipKind};

/// The cost from which a mend explains less than a parameter that was left out does.
const FAR_FETCHED: f64 = 3.0;

/// The miss that is meant, the mistakes of method in it, and the mend of what they leave.
type Explanation<'m> = (Miss<'m>, Vec<Cause>, Option<Mend>);

impl Judge<'_> {
    /// The name that makes a claim right in place of its one unknown word.
    pub(super) fn meant_name(
        &self,
        formula: &Formula,
        question: &Question,
        view: &View,
    ) -> Option<Expr> {
        let truth = &question.truths.first().filter(|_| !self.is_brief.get())?.0;
        let mend = Mender::new(self.derivation, self.facts, formula, truth, &[], view)?.single()?;
        mend.slips.into_iter().find(|slip| slip.kind == SlipKind::Name)?.mend
    }

    pub(super) fn fault(&self, misses: &[Miss], question: &Question) -> Option<Fault> {
        let (mut miss, mut causes, mut mend) = (misses[0], Vec::new(), None);
        if !self.is_brief.get() {
            (miss, causes, mend) = self.explain(misses, question);
        }
        let is_near = mend.as_ref().is_some_and(|mend: &Mend| mend.slips.len() == 1)
            && miss.formula.main().names().count() >= 5;
        if question.intent == Intent::Likely && !is_near {
            return None;
        }
        let truth = self.facts.expand(miss.truth);
        let Agreement::Different(sample) = miss.view.compare_values(&miss.formula.value, &truth)
        else {
            return None;
        };
        let counterexample = miss.view.counterexample(&miss.formula.value, &truth, &sample);
        let is_number = miss.view.rounds
            && counterexample
                .point
                .iter()
                .all(|(name, _)| miss.view.points.is_some() && self.facts.states.contains(name));
        let expected = match question.forms.first() {
            _ if is_number => rounded(counterexample.expected),
            Some(form) if miss.view.points.is_some() => form.clone(),
            _ => self.seen(miss.truth, miss.view),
        };
        let is_bare = mend.is_none()
            && causes.iter().all(|cause| matches!(cause, Cause::OnlyIf(..)))
            && !is_number
            && !self.is_brief.get();
        let difference = is_bare.then(|| self.difference(&miss, &expected)).flatten();
        let Mend { slips, mut corrected, .. } =
            mend.unwrap_or(Mend { cost: 0.0, slips: Vec::new(), corrected: Vec::new() });
        if corrected.is_empty() {
            let part = &miss.formula.parts[miss.formula.parts.len() - 1];
            let (notation, span) =
                (Notation::of(self.derivation, part.statement), miss.formula.span());
            corrected.extend(
                (expected.size() <= 400)
                    .then(|| notation.line(span, &[(span, notation.write(&expected))])),
            );
        }
        Some(Fault { expected, causes, slips, difference, corrected, counterexample })
    }

    /// A formula through a view, in the model's definitions if the view does not touch them.
    fn seen(&self, formula: &Expr, view: &View) -> Expr {
        let expanded = self.facts.expand(formula);
        Some(view.apply(&expanded))
            .filter(|seen| *seen != expanded)
            .unwrap_or_else(|| formula.clone())
    }

    /// Tries the explanations from the simplest on: a mistake of method, one slip, both, more slips.
    fn explain<'m>(&self, misses: &[Miss<'m>], question: &Question) -> Explanation<'m> {
        let rivals = self.rivals(question);
        if let Some(found) = self.by_method(misses, question, &rivals) {
            return found;
        }
        let mender = |miss: &Miss<'m>, truth: &Expr| self.mender(miss, truth, question);
        let mut likeliest = misses.to_vec();
        let is_stretched = |proviso: &Proviso| {
            matches!(proviso, Proviso::AsTotal | Proviso::ParameterFormulas | Proviso::Stationary)
        };
        likeliest.sort_by_cached_key(|miss| {
            (miss.view.provisos.iter().any(is_stretched), self.strangeness(miss))
        });
        let menders: Vec<(Miss, Mender)> =
            likeliest.iter().filter_map(|miss| Some((*miss, mender(miss, miss.truth)?))).collect();
        let best = |search: &dyn Fn(&Mender) -> Option<Mend>, most: usize| {
            let found = menders
                .iter()
                .take(most)
                .filter_map(|(miss, mender)| Some((*miss, Vec::new(), Some(search(mender)?))));
            let cost = |found: &Explanation| {
                found.2.as_ref().map_or(0.0, |mend| (mend.cost * 2.0).floor())
            };
            found.min_by(|a, b| cost(a).total_cmp(&cost(b)))
        };
        let with_cause = || {
            rivals.iter().find_map(|(causes, rival)| {
                let mend = mender(&misses[0], rival)?.single()?;
                Some((misses[0], causes.clone(), Some(Mend { corrected: Vec::new(), ..mend })))
            })
        };
        let single = best(&|mender| mender.single(), MOST_MISSES);
        let is_plain = question.intent == Intent::Plain;
        let more = || {
            with_cause()
                .or_else(|| best(&|mender| mender.pair(), 2))
                .or_else(|| best(&|mender| mender.by_costates(), 1))
        };
        if single.is_some() || !is_plain {
            return single.unwrap_or((misses[0], Vec::new(), None));
        }
        let (found, special) = (more(), self.special_case(misses));
        let is_likely = |found: &Explanation| {
            special.is_none() || found.2.as_ref().is_some_and(|mend| mend.cost < FAR_FETCHED)
        };
        found.filter(is_likely).unwrap_or((misses[0], Vec::from_iter(special), None))
    }

    /// The explanation if a claim is just what mistakes of method give.
    fn by_method<'m>(
        &self,
        misses: &[Miss<'m>],
        question: &Question,
        rivals: &[(Vec<Cause>, Expr)],
    ) -> Option<Explanation<'m>> {
        let holds =
            |miss: &Miss, rival: &Expr| miss.view.is_near(miss.formula, &self.facts.expand(rival));
        let (miss, causes) = rivals.iter().find_map(|(causes, rival)| {
            Some((misses.iter().find(|miss| holds(miss, rival))?, causes))
        })?;
        let mut mend = self.mender(miss, miss.truth, question).and_then(|mender| mender.single());
        // What a constant total leaves out is no slip of the pen.
        if let (Some(mend), Some(Cause::HeldConstant(..))) = (&mut mend, causes.first()) {
            mend.slips.clear();
        }
        Some((*miss, causes.clone(), mend))
    }

    /// The search for mends towards `truth`. A rounded number has none.
    fn mender<'m>(
        &'m self,
        miss: &Miss<'m>,
        truth: &Expr,
        question: &Question,
    ) -> Option<Mender<'m>> {
        if miss.view.rounds && miss.formula.value.is_constant() {
            return None;
        }
        Mender::new(self.derivation, self.facts, miss.formula, truth, &question.forms, miss.view)
    }

    /// How many names one of a claim and its truth has and the other lacks.
    fn strangeness(&self, miss: &Miss) -> usize {
        let [own, other] = [miss.formula.value.clone(), self.facts.expand(miss.truth)]
            .map(|expr| miss.view.apply(&expr).symbols());
        own.iter().filter(|name| !other.contains(name)).count()
            + other.iter().filter(|name| !own.contains(name)).count()
    }

    /// A parameter that the claim lacks, and whose being 0 or 1 would make it right.
    fn special_case(&self, misses: &[Miss]) -> Option<Cause> {
        let parameters = || self.facts.model.parameters.iter().map(|parameter| &parameter.symbol);
        misses
            .iter()
            .filter(|miss| !miss.view.rounds && !miss.formula.value.is_constant())
            .find_map(|miss| {
                let truth = miss.view.apply(&self.facts.expand(miss.truth));
                let lacking = || {
                    parameters()
                        .filter(|name| truth.contains(name) && !miss.formula.value.contains(name))
                        .take(30)
                };
                let mut cases = [Expr::zero(), Expr::one()]
                    .into_iter()
                    .flat_map(|value| lacking().map(move |name| (name, value.clone())));
                let (name, value) = cases.find(|(name, value)| {
                    miss.view.is_near(miss.formula, &truth.with(name, value))
                })?;
                Some(Cause::OnlyIf(name.clone(), value))
            })
    }

    /// What the answer would be after each mistake of method, and after each earlier slip.
    fn rivals(&self, question: &Question) -> Vec<(Vec<Cause>, Expr)> {
        const MOST: usize = 12;
        let Some(truth_in) = question.truth_in else { return Vec::new() };
        let mut rivals: Vec<(Vec<Cause>, Expr)> = Vec::new();
        let plain = View::new(&self.facts.sampler);
        let differs = |a: &Expr, b: &Expr| {
            let sample = plain.samples().nth(1);
            sample.is_some_and(|sample| {
                !sample
                    .enclose(&self.facts.expand(a))
                    .overlaps(&sample.enclose(&self.facts.expand(b)))
            })
        };
        for (causes, world) in self.mistaken_worlds() {
            let is_new = |rival: &Expr| {
                differs(rival, &question.truths[0].0)
                    && rivals.iter().all(|(_, known)| differs(rival, known))
            };
            if let Some(rival) = truth_in(&world).filter(is_new).filter(|_| rivals.len() < MOST) {
                rivals.push((causes, rival));
            }
        }
        rivals
    }

    fn mistaken_worlds(&self) -> Vec<(Vec<Cause>, World)> {
        const MOST: usize = 8;
        let (facts, definitions) = (self.facts, &self.facts.model.definitions);
        let moves = |body: &Expr| Facts::holds_any(&facts.expand(body), &facts.states);
        let mut moving: Vec<_> =
            definitions.iter().filter(|(_, body)| moves(body)).take(MOST).collect();
        moving.sort_by_key(|(_, body)| !body.is_sum());
        let totals: Vec<_> = moving.iter().copied().filter(|(_, body)| body.is_sum()).collect();
        let sets = moving.iter().map(|one| vec![*one]).chain((totals.len() > 1).then_some(totals));
        let mut worlds: Vec<(Vec<Cause>, World)> = Vec::new();
        for set in [Vec::new()].into_iter().chain(sets) {
            let causes: Vec<Cause> = set
                .iter()
                .map(|&(name, body)| Cause::HeldConstant(name.clone(), body.clone()))
                .collect();
            let world = World {
                held: set.iter().map(|&(name, _)| name.clone()).collect(),
                ..self.world.clone()
            };
            worlds.push((causes.clone(), world.clone()));
            worlds.push((
                [causes, vec![Cause::NoRunningCost]].concat(),
                World { without_cost: true, ..world },
            ));
        }
        let turned = self.unstated.map(|convention| {
            (vec![Cause::OppositeSign], World { convention, ..World::default() })
        });
        let earlier = self
            .earlier
            .iter()
            .rev()
            .take(2 * MOST)
            .rev()
            .map(|(line, world)| (vec![Cause::Follows(*line)], world.clone()));
        turned.into_iter().chain(earlier).chain(worlds.into_iter().skip(1)).collect()
    }

    /// What must be added to a claim, in its shortest form, if that is short enough to be of use.
    fn difference(&self, miss: &Miss, expected: &Expr) -> Option<Expr> {
        let raw = miss.view.apply(&(self.facts.expand(expected) - &miss.formula.value));
        let (order, budget) = (expected.symbols(), Budget::terms(500));
        let factored = raw.factor(&order, budget).ok()?;
        let forms = [
            Some(gather(&raw)),
            Some(gather(&factored)),
            raw.expand(&order, budget).ok().map(|sum| gather(&sum)),
        ];
        Some(shortest(factored, forms.into_iter().flatten()))
            .filter(|difference| difference.size() <= 300)
    }
}

fn rounded(value: f64) -> Expr {
    format!("{value:.6e}").parse().ok().and_then(Expr::from_f64).unwrap_or_else(Expr::zero)
}
