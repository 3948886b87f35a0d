//! One formula held against what it should be.

use costate_algebra::Expr;

use super::Judge;
use super::views::Place;
use crate::facts::{Convention, Facts, World};
use crate::formula::Formula;
use crate::view::{Agreement, View};
use crate::{Basis, Obstacle, Proviso, Verdict};

/// How sure it is that a formula is meant to answer a question.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Intent {
    /// Its left side says so.
    Plain,
    /// It is taken so if it is right, or one small slip from right.
    Likely,
    /// It is taken so only if it is right.
    Possible,
}

type TruthIn<'t> = &'t dyn Fn(&World) -> Option<Expr>;

/// What a formula should be.
#[derive(Clone)]
pub(super) struct Question<'q> {
    /// The answers that count as right, the usual one first.
    pub truths: Vec<(Expr, Option<Proviso>)>,
    /// The usual answer under other assumptions.
    pub truth_in: Option<TruthIn<'q>>,
    /// Formulas that show the answer in other ways. The first is what a wrong claim is told.
    pub forms: Vec<Expr>,
    /// Where it may be meant to hold.
    pub places: Vec<Place>,
    /// Whether it may be about the model without controls.
    pub controls_optional: bool,
    pub intent: Intent,
}

impl Question<'_> {
    pub fn new(truth: Expr) -> Self {
        Self::any_of([truth])
    }

    pub fn any_of(truths: impl IntoIterator<Item = Expr>) -> Self {
        let truths = truths.into_iter().map(|truth| (truth, None)).collect();
        Self {
            truths,
            truth_in: None,
            forms: Vec::new(),
            places: vec![Place::Anywhere],
            controls_optional: false,
            intent: Intent::Plain,
        }
    }

    /// The same question about equilibria, where controls are constants that may be left out.
    pub fn at(self, places: Vec<Place>) -> Self {
        Self { places, controls_optional: true, ..self }
    }

    pub fn with_intent(self, intent: Intent) -> Self {
        Self { intent, ..self }
    }
}

/// A formula, a truth that it misses, and the view in which it does.
#[derive(Clone, Copy)]
pub(super) struct Miss<'m> {
    pub formula: &'m Formula,
    pub truth: &'m Expr,
    pub view: &'m View,
}

/// The most readings, truths and views of one formula for which a mend is sought.
pub(super) const MOST_MISSES: usize = 8;

impl Judge<'_> {
    /// The verdict on one formula; none if it is not taken for an answer to the question.
    pub(super) fn verdict(&self, formula: &Formula, question: &Question) -> Option<Verdict> {
        let views = self.best_views(&[(formula, question)]);
        self.verdict_in(formula, question, &views)
    }

    pub(super) fn verdict_in(
        &self,
        formula: &Formula,
        question: &Question,
        views: &[View],
    ) -> Option<Verdict> {
        let is_plain = question.intent == Intent::Plain;
        if let Some((_, error)) = formula.unknown().next() {
            let mut error = error.clone();
            if let Some(meant) = views
                .first()
                .filter(|_| is_plain)
                .and_then(|view| self.meant_name(formula, question, view))
            {
                error.hints = vec![format!("the claim is correct if this is `{meant}`")];
            }
            return is_plain.then_some(Verdict::Unreadable(error));
        }
        let mut misses = Vec::new();
        for view in views {
            for (truth, proviso) in &question.truths {
                for (formula, slash) in readings(formula) {
                    match view.compare(formula, &self.facts.expand(truth)) {
                        Agreement::Equal(basis) => {
                            return Some(self.correct(
                                formula,
                                basis,
                                view,
                                [proviso.clone(), slash],
                            ));
                        }
                        Agreement::Different(_) => misses.push(Miss { formula, truth, view }),
                        Agreement::Unknown => {}
                    }
                }
            }
        }
        // A number is held against the model's values, and a formula against the formula.
        let is_number = formula.value.is_constant() && formula.has_values();
        if misses.iter().any(|miss| miss.view.rounds == is_number) {
            misses.retain(|miss| miss.view.rounds == is_number);
        }
        misses.truncate(MOST_MISSES);
        let obstacle = match misses.first() {
            None if views.is_empty() => self.missing_place(&question.places),
            None => Obstacle::Undefined,
            Some(miss) if is_number && self.lacks_values(miss) => Obstacle::NoValue,
            Some(_) if question.intent == Intent::Possible => return None,
            Some(_) => {
                return self.fault(&misses, question).map(|fault| Verdict::Wrong(Box::new(fault)));
            }
        };
        is_plain.then_some(Verdict::Undecided(obstacle))
    }

    fn lacks_values(&self, miss: &Miss) -> bool {
        let seen = miss.view.apply(&self.facts.expand(miss.truth));
        let is_open = |name: &costate_algebra::Symbol| {
            self.facts.model.parameters.iter().any(|p| p.symbol == *name)
        };
        miss.view.rounds
            && (seen.symbols().iter().any(is_open)
                || miss.view.points.as_ref().is_some_and(|points| points.len() > 1))
    }

    fn correct(
        &self,
        formula: &Formula,
        basis: Basis,
        view: &View,
        more: [Option<Proviso>; 2],
    ) -> Verdict {
        let is_turned = self.world.convention != Convention::Ours
            && Facts::holds_any(&formula.value, &self.facts.costates);
        let more = more.into_iter().flatten().chain(is_turned.then_some(Proviso::OppositeSign));
        Verdict::Correct(basis, view.provisos.iter().cloned().chain(more).collect())
    }
}

/// A formula as it may be read, with the proviso for each reading of `a/b c`.
pub(super) fn readings(formula: &Formula) -> impl Iterator<Item = (&Formula, Option<Proviso>)> {
    let has_slash = formula.wide.is_some() && !formula.value.is_constant();
    let narrow = (formula, has_slash.then_some(Proviso::NarrowSlash));
    [narrow]
        .into_iter()
        .chain(formula.wide.as_deref().map(|wide| (wide, has_slash.then_some(Proviso::WideSlash))))
}
