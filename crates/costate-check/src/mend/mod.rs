//! The smallest change that makes a wrong formula right.

mod brackets;
mod notation;
mod pool;
mod search;
mod sheet;
mod slips;
mod values;

use std::cell::OnceCell;
use std::rc::Rc;

use brackets::Regrouping;
use costate_algebra::{Budget, Expr, Symbol};
pub(crate) use notation::{Notation, Patch};
use pool::Pool;
use rustc_hash::FxHashSet;
use search::{Search, cheapest};
use sheet::{Edit, Sheet};
use values::{Scene, Values};

use crate::Slip;
use crate::facts::Facts;
use crate::formula::Formula;
use crate::read::Derivation;
use crate::view::View;

/// What a misplaced bracket costs, beside the edits of [`Search`].
const BRACKET: f64 = 1.25;
/// A formula with more tokens than this is not searched.
const LARGEST: usize = 3000;

/// Changes that mend a formula.
pub(crate) struct Mend {
    pub cost: f64,
    pub slips: Vec<Slip>,
    pub corrected: Vec<String>,
}

/// Looks for mends of one formula towards one truth.
pub(crate) struct Mender<'m> {
    derivation: &'m Derivation<'m>,
    formula: &'m Formula,
    truth: Expr,
    /// Formulas whose parts may be what is missing.
    sources: Vec<Expr>,
    scene: Scene<'m>,
    pool: Pool,
    names: Vec<(Symbol, Values)>,
    involved: FxHashSet<Symbol>,
    regroupings: OnceCell<Vec<(Regrouping, Formula)>>,
}

impl<'m> Mender<'m> {
    /// `None` where there is nothing to search: the formula is too large, or the view has too few points.
    pub fn new(
        derivation: &'m Derivation<'m>,
        facts: &'m Facts<'m>,
        formula: &'m Formula,
        truth: &Expr,
        sources: &[Expr],
        view: &View,
    ) -> Option<Self> {
        let size: usize = formula.readings().map(|reading| reading.tokens.len()).sum();
        (size <= LARGEST && truth.size() <= 10 * LARGEST && facts.may_search()).then_some(())?;
        let scene = Scene::new(facts, view.clone(), truth)?;
        let support = scene.support(&formula.value, truth);
        let mut named: Vec<Symbol> =
            formula.readings().flat_map(|reading| reading.names()).cloned().collect();
        let sources: Vec<Expr> = [truth.clone(), view.apply(&facts.expand(truth))]
            .into_iter()
            .chain(sources.iter().cloned())
            .collect();
        named.extend(sources.iter().flat_map(|source| {
            source.symbols().into_iter().chain(facts.model.definitions.leaves(source))
        }));
        named.extend(facts.model.definitions.iter().map(|(name, _)| name.clone()).take(100));
        named.sort();
        named.dedup();
        named.retain(|name| !formula.parts.iter().any(|part| part.name.as_ref() == Some(name)));
        let has_part = |name: &&Symbol| {
            let seen = view.apply(&facts.expand(&formula.meaning(name)));
            seen.is_constant() || Facts::holds_any(&seen, &support)
        };
        let involved: FxHashSet<Symbol> = named.iter().filter(has_part).cloned().collect();
        let pool = Pool::new(&scene, &offered(&sources, facts, formula, view), &|name| {
            involved.contains(name)
        });
        let is_meant = |name: &Symbol| {
            formula.unknown().all(|(unknown, _)| unknown != name)
                && !name.name().contains(['\'', '/'])
        };
        let valued = named
            .into_iter()
            .filter(is_meant)
            .map(|name| (name.clone(), scene.of_name(&name, formula)));
        let names = valued.filter(|(_, values)| !values.is_near(Values::ZERO)).collect();
        Some(Self {
            derivation,
            formula,
            truth: truth.clone(),
            sources,
            scene,
            pool,
            names,
            involved,
            regroupings: OnceCell::new(),
        })
    }

    fn search<T>(&self, formula: &Formula, run: impl FnOnce(&Search) -> T) -> T {
        let sheet = Sheet::new(formula, &self.scene);
        let is_involved = |name: &Symbol| self.involved.contains(name);
        run(&Search {
            sheet: &sheet,
            truth: self.scene.of(&self.truth),
            pool: &self.pool,
            names: &self.names,
            is_involved: &is_involved,
        })
    }

    fn regroupings(&self) -> &[(Regrouping, Formula)] {
        let regrouped = |change: Regrouping| {
            let parts = brackets::regrouped(self.formula, &[&change], self.derivation.source)?;
            Some((change, self.formula.with_unvalued_parts(parts)))
        };
        self.regroupings.get_or_init(|| {
            brackets::candidates(self.formula).into_iter().filter_map(regrouped).collect()
        })
    }

    /// The likeliest single slip.
    pub fn single(&self) -> Option<Mend> {
        let edit = self.search(self.formula, |search| {
            search.single().and_then(|found| self.confirm(search.sheet, found, &[]))
        });
        if edit.as_ref().is_some_and(|mend| mend.cost <= BRACKET) {
            return edit;
        }
        let regroup = |(change, formula): &(Regrouping, Formula)| {
            self.search(formula, |search| {
                search
                    .is_mended(&[])
                    .then(|| self.confirm(search.sheet, (0.0, Vec::new()), &[change]))?
            })
        };
        self.regroupings().iter().find_map(regroup).or(edit)
    }

    /// The likeliest two slips.
    pub fn pair(&self) -> Option<Mend> {
        let edits = self.search(self.formula, |search| {
            search.pair(&[]).and_then(|found| self.confirm(search.sheet, found, &[]))
        });
        let with_edit = |(change, formula): &(Regrouping, Formula)| {
            self.search(formula, |search| {
                search
                    .one_more(&[], &[])
                    .and_then(|found| self.confirm(search.sheet, found, &[change]))
            })
        };
        let all = edits
            .into_iter()
            .chain(self.regroupings().iter().filter_map(with_edit))
            .chain(self.two_regroupings());
        cheapest(all.map(|mend| (mend.cost, mend))).map(|(_, mend)| mend)
    }

    /// Two misplaced brackets whose effects add up.
    fn two_regroupings(&self) -> Option<Mend> {
        let value = |formula: &Formula| {
            self.search(formula, |search| search.sheet.values(&[])[search.sheet.top()])
        };
        let wanted = self.scene.of(&self.truth) + value(self.formula);
        let all: Vec<(&Regrouping, Values)> =
            self.regroupings().iter().map(|(change, formula)| (change, value(formula))).collect();
        let pairs = all
            .iter()
            .enumerate()
            .flat_map(|(place, a)| all[place + 1..].iter().map(move |b| (a, b)));
        pairs.filter(|(a, b)| (a.1 + b.1).is_near(wanted)).take(20).find_map(|(a, b)| {
            let parts = brackets::regrouped(self.formula, &[a.0, b.0], self.derivation.source)?;
            self.search(&self.formula.with_unvalued_parts(parts), |search| {
                self.confirm(search.sheet, (0.0, Vec::new()), &[a.0, b.0])
            })
        })
    }

    /// Any number of slips, as long as no more than two go with one costate. The costates are
    /// switched on one at a time.
    pub fn by_costates(&self) -> Option<Mend> {
        let facts = self.scene.facts;
        let held = |costate: &&Symbol| {
            self.truth.contains(costate) || self.formula.value.contains(costate)
        };
        let costates: Vec<&Symbol> = facts.costates.iter().filter(held).collect();
        if !(1..=20).contains(&costates.len()) {
            return None;
        }
        let mut found: search::Priced = (0.0, Vec::new());
        for stage in 0..=costates.len() {
            let off =
                costates[stage..].iter().map(|&costate| (costate.clone(), Expr::zero())).collect();
            let view = self.scene.view.and(&Rc::new(off), None);
            let partial = Mender::new(
                self.derivation,
                facts,
                self.formula,
                &self.truth,
                &self.sources,
                &view,
            )?;
            let earlier: Vec<Edit> =
                found.1.iter().map(|edit| edit.revalued(&|expr| partial.scene.of(expr))).collect();
            found = partial.search(self.formula, |search| match search.is_mended(&earlier) {
                true => Some((found.0, earlier.clone())),
                false => search.one_more(&earlier, &[]).or_else(|| search.pair(&earlier)),
            })?;
        }
        let is_small = found.1.len() <= 6 && 6 * found.1.len() <= self.formula.main().tokens.len();
        self.search(self.formula, |search| self.confirm(search.sheet, found, &[]))
            .filter(|_| is_small)
    }

    /// Words a mend, if it holds at high precision.
    fn confirm(
        &self,
        sheet: &Sheet,
        (cost, edits): search::Priced,
        regrouped: &[&Regrouping],
    ) -> Option<Mend> {
        let facts = self.scene.facts;
        let meant = |name: &Symbol| Some(self.formula.meaning(name));
        let mended = facts.expand(&sheet.edited(&edits).substitute(meant));
        self.scene.view.compare_values(&mended, &facts.expand(&self.truth)).basis()?;
        let mut slips: Vec<Slip> = edits.iter().map(|edit| sheet.slip(edit)).collect();
        slips.extend(regrouped.iter().map(|change| change.slip(self.formula, sheet.formula)));
        slips.sort_by_key(|slip| slip.span.start);
        let line = |(index, part): (usize, &crate::formula::Part)| {
            let notation = Notation::of(self.derivation, part.statement);
            let own = edits
                .iter()
                .filter(|edit| sheet.cells[edit.cell].part == index)
                .flat_map(|edit| sheet.patches(edit, &edits, &notation));
            let moved = regrouped
                .iter()
                .filter(|change| change.part == index)
                .flat_map(|change| change.patches(self.derivation.source));
            let patches: Vec<Patch> = own.chain(moved).collect();
            (!patches.is_empty()).then(|| notation.line(part.reading.tree.span, &patches))
        };
        let corrected = self.formula.parts.iter().enumerate().filter_map(line).collect();
        Some(Mend { cost: cost + BRACKET * regrouped.len() as f64, slips, corrected })
    }
}

/// The formulas whose parts may be missing: the sources, and the claim's error if that is one term
/// whose brackets the truth or the claim already has.
fn offered(sources: &[Expr], facts: &Facts, formula: &Formula, view: &View) -> Vec<Expr> {
    let mut brackets: FxHashSet<Expr> = FxHashSet::default();
    for source in sources.iter().chain([&formula.value]) {
        source.visit(&mut |part| {
            brackets.extend(
                part.is_sum().then(|| [part.clone(), part.negate_terms()]).into_iter().flatten(),
            );
            true
        });
    }
    let error = view
        .apply(&(facts.expand(&sources[0]) - &formula.value))
        .factor(&[], Budget::terms(300))
        .ok();
    let is_familiar = |factor: &Expr| {
        let base = factor.base_and_exponent().0;
        base.depth() == 1 || brackets.contains(&base)
    };
    sources
        .iter()
        .cloned()
        .chain(error.filter(|error| error.factors().iter().all(is_familiar)))
        .collect()
}
