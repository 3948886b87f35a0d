//! The equilibria: as formulas where they have them, and else at sample values of the constants.

use std::rc::Rc;

use costate_algebra::{Ball, Budget, Expr, Symbol, real_solutions};
use costate_symbolic::stability::{Family, Kind, Stability, stability};
use rustc_hash::FxHashMap;

use super::Facts;
use crate::sample::{BITS, Sample};
use crate::view::{Setting, View};

/// Larger systems are not solved.
const MOST_STATES: usize = 14;

/// The equilibria with closed formulas that are not disease-free.
#[derive(Default)]
pub(crate) struct Families {
    pub points: Vec<Rc<Setting>>,
    /// Whether there is no other.
    pub is_whole: bool,
}

impl Facts<'_> {
    pub fn families(&self) -> &Families {
        self.families.get_or_init(|| {
            let Some(chapter) =
                self.system().filter(|_| self.states.len() <= MOST_STATES).map(stability)
            else {
                return Families::default();
            };
            let others =
                || chapter.families.iter().filter(|family| family.kind != Kind::DiseaseFree);
            let points: Vec<_> = others()
                .filter_map(|family| self.closed_form(&chapter, family))
                .map(Rc::new)
                .collect();
            let is_whole =
                chapter.formulas_complete && chapter.conserved.is_empty() && !self.has_free_size();
            Families {
                is_whole: is_whole && !points.is_empty() && points.len() == others().count(),
                points,
            }
        })
    }

    fn closed_form(&self, chapter: &Stability, family: &Family) -> Option<Setting> {
        let is_closed =
            family.formulas.is_some() || family.polynomial.is_none() && !family.steps.is_empty();
        let mut names = self
            .threshold()
            .map_or(&self.model.definitions, |threshold| &threshold.definitions)
            .clone();
        let r0 = self
            .threshold()
            .and_then(|threshold| Some((threshold.symbol.clone(), threshold.formula.clone()?)));
        for (name, body) in
            r0.iter().chain(&chapter.abbreviations).chain(&family.steps).filter(|_| is_closed)
        {
            if names.get(name).is_none() {
                names.define(name.clone(), body.clone());
            }
        }
        let marked = || {
            family
                .marks
                .iter()
                .map(|mark| mark.as_ref().map_or_else(Expr::zero, Expr::from))
                .collect()
        };
        let formulas: Vec<Expr> =
            is_closed.then(|| family.formulas.clone().unwrap_or_else(marked))?;
        Some(
            self.states
                .iter()
                .cloned()
                .zip(formulas.iter().map(|formula| names.expand(formula)))
                .chain(self.held())
                .collect(),
        )
    }

    /// The equilibria under the lens of `view`, with its other constants from `sample`. They may
    /// be negative, since a formula that is right for one is right for all values.
    pub fn equilibria(&self, view: &View, sample: &Sample) -> Option<Vec<Sample>> {
        let at_sample = |symbol: &Symbol| {
            (!self.states.contains(symbol)).then(|| Expr::rational(sample.rational(symbol)))
        };
        let rates = self
            .model
            .states
            .iter()
            .map(|state| view.apply(&self.expand(&state.rate)).substitute(at_sample));
        let rates: Vec<Expr> = rates.collect();
        let mut known = self.rest.borrow_mut();
        known.entry(rates).or_insert_with_key(|rates| self.solve(rates, sample)).clone()
    }

    fn solve(&self, rates: &[Expr], sample: &Sample) -> Option<Vec<Sample>> {
        if rates.len() > MOST_STATES || rates.iter().any(Expr::is_undefined) {
            return None;
        }
        let solutions = real_solutions(rates, &self.states, Budget::default()).ok()?;
        let isolated = solutions
            .points
            .iter()
            .map(|point| point.coordinates().iter().map(|x| x.enclose(BITS)).collect());
        let explicit = solutions.families.iter().filter(|family| family.relations.is_empty());
        let members =
            explicit.map(|family| family.coordinates.iter().map(|x| sample.enclose(x)).collect());
        let place = |point: Vec<Ball>| {
            sample.with(self.states.iter().cloned().zip(point).collect::<FxHashMap<_, _>>())
        };
        let is_whole = solutions.families.iter().all(|family| family.relations.is_empty());
        is_whole.then(|| isolated.chain(members).map(place).collect())
    }

    /// Whether no one is infected at a point.
    pub fn is_disease_free(&self, point: &Sample) -> bool {
        let is_empty = |&index: &usize| point.ball(&self.states[index]).contains_zero();
        self.model.epidemic.as_ref().is_some_and(|epidemic| epidemic.infected.iter().all(is_empty))
    }
}
