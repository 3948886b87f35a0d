//! The senses in which a claim may be meant, and which of them fits it best.

use std::rc::Rc;

use costate_algebra::{Expr, Sign, Symbol};

use super::Judge;
use super::question::{Question, readings};
use crate::facts::Facts;
use crate::formula::Formula;
use crate::sample::Sample;
use crate::view::{Setting, View};
use crate::{Obstacle, Proviso};

/// Where a claim is to hold.
#[derive(Clone)]
pub(super) enum Place {
    Anywhere,
    DiseaseFree,
    /// At some equilibrium that is not disease-free.
    Equilibrium,
    /// Wherever this substitution is made.
    Given(Rc<Setting>, Option<Proviso>),
}

/// Formulas that are meant in one sense, as the entries of a matrix are. The first question's
/// places count for all.
pub(super) type Entries<'e> = [(&'e Formula, &'e Question<'e>)];

impl Judge<'_> {
    /// The views in which the most entries hold. The search ends at one in which all do.
    pub(super) fn best_views(&self, entries: &Entries) -> Vec<View> {
        let mut best: (usize, Vec<View>) = (0, Vec::new());
        let places = entries.first().map_or(&[][..], |(_, question)| &question.places);
        let definitions = &self.facts.model.definitions;
        let is_total = |name: &Symbol| {
            definitions
                .get(name)
                .is_some_and(|body| body.terms().iter().all(|term| term.as_symbol().is_some()))
        };
        let is_infected = |name: &Symbol| {
            !is_total(name)
                && self.facts.infected().any(|state| definitions.depends_on(&name.into(), state))
        };
        let has_infected = entries
            .iter()
            .any(|(formula, _)| !formula.is_starred() && formula.main().names().any(is_infected));
        for place in places.iter().filter(|place| {
            places.len() == 1 || !has_infected || !matches!(place, Place::DiseaseFree)
        }) {
            for view in self.views_at(entries, place) {
                let score = self.score(entries, &view);
                if score == entries.len() {
                    return vec![view];
                }
                if score > best.0 {
                    best = (score, Vec::new());
                }
                best.1.extend((score == best.0).then_some(view));
            }
        }
        best.1
    }

    /// The views of a place, each worked out when it is asked for. Formulas for the equilibria go
    /// before points.
    fn views_at<'v>(
        &'v self,
        entries: &'v Entries,
        place: &Place,
    ) -> Box<dyn Iterator<Item = View> + 'v> {
        if !matches!(place, Place::Equilibrium) {
            return Box::new(self.views(entries, place).into_iter());
        }
        let families = self.facts.families();
        let closed = families.points.iter().flat_map(|point| {
            self.views(entries, &Place::Given(point.clone(), Some(Proviso::AtEquilibrium)))
        });
        let open = if families.is_whole { Vec::new() } else { self.views(entries, place) };
        Box::new(
            closed.chain(open.into_iter().filter_map(|view| self.at_equilibria(entries, &view))),
        )
    }

    pub(super) fn score(&self, entries: &Entries, view: &View) -> usize {
        let holds = |(formula, question): &&(&Formula, &Question)| {
            let is_near = |truth: &Expr| {
                readings(formula)
                    .any(|(formula, _)| view.is_near(formula, &self.facts.expand(truth)))
            };
            question.truths.iter().any(|(truth, _)| is_near(truth))
        };
        entries.iter().filter(holds).count()
    }

    pub(super) fn missing_place(&self, places: &[Place]) -> Obstacle {
        if places.iter().any(|place| matches!(place, Place::Equilibrium)) {
            Obstacle::NoEquilibria
        } else {
            Obstacle::NoThreshold
        }
    }

    /// The views of one place, from the strictest to the most lenient.
    pub(super) fn views(&self, entries: &Entries, place: &Place) -> Vec<View> {
        let (facts, plain) = (self.facts, View::new(&self.facts.sampler));
        let base = match place {
            Place::Anywhere => plain,
            Place::Equilibrium => plain.and(&Rc::new(facts.held()), Some(Proviso::AtEquilibrium)),
            Place::Given(setting, proviso) => plain.and(setting, proviso.clone()),
            Place::DiseaseFree => match facts.disease_free(&self.world) {
                Some(point) => plain.and(&Rc::new(point), Some(Proviso::DiseaseFree)),
                None => return Vec::new(),
            },
        };
        let names_control = |formula: &Formula| {
            formula
                .readings()
                .flat_map(|reading| reading.names())
                .any(|name| facts.controls.contains(name))
        };
        let drops_controls = entries
            .iter()
            .all(|(formula, question)| question.controls_optional && !names_control(formula));
        let has_values = entries.iter().any(|(formula, _)| formula.has_values());
        let mut views = vec![base.clone()];
        if drops_controls {
            views.extend(
                self.allowances
                    .controls
                    .iter()
                    .map(|(setting, proviso)| base.and(setting, Some(proviso.clone()))),
            );
        }
        let strict = views.clone();
        for (setting, proviso) in &self.allowances.formulas {
            views.extend(strict.iter().map(|view| view.and(setting, Some(proviso.clone()))));
        }
        if has_values
            || matches!(place, Place::DiseaseFree | Place::Given(_, Some(Proviso::AtEquilibrium)))
                && facts.has_free_size()
        {
            views.extend(self.at_values(&strict, has_values));
        }
        views
    }

    /// The views at the model's values, and then at the derivation's. `strict` is a place, followed
    /// by the same with the controls held.
    fn at_values(&self, strict: &[View], rounds: bool) -> Vec<View> {
        let stated = (rounds && !self.stated_values.is_empty()).then(|| {
            strict[0]
                .and(&Rc::new(self.stated_values.clone()), Some(Proviso::AtStatedValues))
                .and(&self.allowances.baselines, None)
        });
        let valued = |view: &View, proviso| {
            let mut view = view.and(&self.allowances.values, proviso);
            view.rounds = rounds;
            view
        };
        // Numbers are those of the baseline, so that comes first.
        let ours = strict.iter().rev().map(|view| valued(view, Some(Proviso::AtValues)));
        ours.chain(stated.map(|view| valued(&view, None))).collect()
    }

    /// For up to three sets of constants, the equilibrium with infection that suits the entries best.
    fn at_equilibria(&self, entries: &Entries, view: &View) -> Option<View> {
        const TRIES: u64 = 8;
        let facts = self.facts;
        let is_open = |name: &Symbol| !facts.states.contains(name);
        let has_constants = facts
            .model
            .states
            .iter()
            .any(|state| view.apply(&facts.expand(&state.rate)).symbols().iter().any(is_open));
        let mut chosen: Vec<Sample> = Vec::new();
        for seed in 0..if has_constants { TRIES } else { 1 } {
            let points = facts.equilibria(view, &facts.sampler.sample(seed))?;
            let merit = |point: &Sample| {
                let positive = facts
                    .states
                    .iter()
                    .filter(|state| point.ball(state).sign() == Some(Sign::Positive))
                    .count();
                (self.score(entries, &view.at(vec![point.clone()])), positive)
            };
            chosen.extend(
                points.into_iter().filter(|point| !facts.is_disease_free(point)).max_by_key(merit),
            );
            if chosen.len() == 3 {
                break;
            }
        }
        (!chosen.is_empty()).then(|| view.at(chosen))
    }
}

/// The substitutions that a claim may rely on without saying so.
pub(super) struct Allowances {
    controls: Vec<(Rc<Setting>, Proviso)>,
    formulas: Vec<(Rc<Setting>, Proviso)>,
    baselines: Rc<Setting>,
    pub values: Rc<Setting>,
}

impl Allowances {
    pub fn new(facts: &Facts, totals: &Setting) -> Self {
        let (model, given) = (facts.model, facts.model.values());
        let valued =
            || model.parameters.iter().filter_map(|p| Some((p.symbol.clone(), p.value.clone()?)));
        let zeros: Setting =
            facts.controls.iter().map(|control| (control.clone(), Expr::zero())).collect();
        let baselines: Setting =
            model.controls.iter().map(|c| (c.symbol.clone(), c.baseline.clone())).collect();
        let mut formulas: Setting = valued().filter(|(_, value)| !value.is_constant()).collect();
        while formulas
            .values()
            .any(|value| value.symbols().iter().any(|name| formulas.contains_key(name)))
        {
            let deeper = |(name, value): (&Symbol, &Expr)| {
                (name.clone(), value.substitute(|part| formulas.get(part).cloned()))
            };
            formulas = formulas.iter().map(deeper).collect();
        }
        let mut totals = totals.clone();
        totals.retain(|name, _| model.parameters.iter().any(|p| p.symbol == *name));
        let own_baselines = if baselines == zeros { Setting::default() } else { baselines.clone() };
        let some = |all: [(Setting, Proviso); 2]| {
            all.into_iter().filter(|(s, _)| !s.is_empty()).map(|(s, p)| (Rc::new(s), p)).collect()
        };
        Self {
            controls: some([
                (zeros, Proviso::WithoutControl),
                (own_baselines, Proviso::AtBaseline),
            ]),
            formulas: some([(formulas, Proviso::ParameterFormulas), (totals, Proviso::AsTotal)]),
            baselines: Rc::new(baselines),
            values: Rc::new(valued().map(|(name, value)| (name, given.apply(&value))).collect()),
        }
    }
}
