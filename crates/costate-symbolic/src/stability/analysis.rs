//! The whole analysis: region, R0, equilibria and their stability.

use costate_algebra::{Algebraic, Expr, Rational, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::assumptions::{Claim, Standing};
use super::conserved::{Conserved, conserved};
use super::disease_free::with_disease_free;
use super::families::{Draft, Family, Kind, Quest, families};
use super::field::Field;
use super::linearisation::{Ground, linearise};
use super::next_generation::{Threshold, next_generation};
use super::no_threshold::NoThreshold;
use super::points::{Completeness, Found, Line, Located, locate};
use super::region::{Region, region};
use super::setting::Setting;
use super::system::{Adjustment, System};
use super::verdict::{HURWITZ, Row, Spectrum};
use super::with_r0::Levels;

/// The stability chapter of a model, as formulas and at its values.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stability {
    /// The states.
    pub states: Vec<Symbol>,
    /// What was changed so that the model could be analysed.
    pub adjustments: Vec<Adjustment>,
    /// Where solutions stay.
    pub region: Region,
    /// R0, or why there is none.
    pub threshold: Result<Threshold, NoThreshold>,
    /// The quantities that never change.
    pub conserved: Vec<Conserved>,
    /// The states that only count infections or their outcome, and so keep growing at what would
    /// otherwise be an endemic equilibrium.
    pub counters: Vec<Symbol>,
    /// The equilibria as formulas, the disease-free state first.
    pub families: Vec<Family>,
    /// Whether the search for formulas gave up on no case.
    pub formulas_complete: bool,
    /// The admissible equilibria at the model's values.
    pub equilibria: Vec<Equilibrium>,
    /// The lines of equilibria there, within the levels of the conserved quantities.
    pub lines: Vec<Line>,
    /// Whether those are all.
    pub completeness: Completeness,
    /// The names that all families share, each after those that it uses.
    pub abbreviations: Vec<(Symbol, Expr)>,
    /// The variable of characteristic polynomials.
    pub variable: Symbol,
}

/// An equilibrium at the model's values.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Equilibrium {
    /// Whether anyone is infected.
    pub kind: Kind,
    /// Each state's value.
    pub point: Vec<f64>,
    /// The same as algebraic numbers, where it was found exactly.
    pub exact: Option<costate_algebra::Point>,
    /// Whether it is the point chosen on a line of equilibria.
    pub chosen: bool,
    /// Its eigenvalues and verdict; `None` where the equations have no derivative.
    pub spectrum: Option<Spectrum>,
    /// Its formulas, as an index into [`Stability::families`].
    pub family: usize,
    /// The values of each factor in that family's linearisation.
    pub factors: Vec<Option<Row>>,
}

/// The equilibria of a system at its values, without formulas or tables.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Equilibria {
    /// Each equilibrium: its kind, its point and its spectrum. `family` and `factors` are not set.
    pub points: Vec<Equilibrium>,
    /// The quantities that never change.
    pub conserved: Vec<Conserved>,
    /// Whether those are all.
    pub completeness: Completeness,
}

/// The admissible equilibria of a system at its values, with their verdicts.
pub fn equilibria(system: &System) -> Equilibria {
    at_values(system, Located::spectrum)
}

/// The same as [`equilibria`] without their spectra, which are most of the work for a large system.
pub(crate) fn resting_points(system: &System) -> Equilibria {
    at_values(system, |_, _, _| None)
}

/// A way to find the spectrum of an equilibrium.
type Judge = fn(&Located, &System, &Field) -> Option<Spectrum>;

fn at_values(system: &System, judge: Judge) -> Equilibria {
    let (mut setting, state) = with_disease_free(system);
    let conserved = conserved(&mut setting);
    let known = state.ok().filter(|state| state.is_equilibrium()).map(|state| state.formulas);
    let field = Field::new(&setting.system, setting.system.rates.clone());
    let Found { points, completeness, .. } = locate(&setting, &field, &conserved, known.as_deref());
    Equilibria { points: in_order(&setting.system, &field, points, judge), conserved, completeness }
}

/// Analyses a system.
pub fn stability(system: &System) -> Stability {
    let (mut setting, state) = with_disease_free(system);
    let region = region(&mut setting);
    let threshold = state.clone().and_then(|state| next_generation(&mut setting, state));
    let state = state.ok();
    let conserved = conserved(&mut setting);
    let levels = threshold
        .as_ref()
        .map(|threshold| Levels::new(&mut setting.short, threshold))
        .unwrap_or_default();
    let stars = stars(&mut setting);
    let variable = setting.short.taken.claim(&["s", "z", "xi", "zeta"]);
    let quest = Quest { levels: &levels, laws: &conserved, stars: &stars };
    let at_rest = state.as_ref().filter(|state| state.is_equilibrium());
    let mut drafts = Vec::from_iter(at_rest.map(|state| Draft::of_disease_free(&setting, state)));
    let formulas_complete = add_families(&mut setting, &quest, state.is_some(), &mut drafts);

    let known = at_rest.map(|state| &state.formulas[..]);
    let field = Field::new(&setting.system, setting.system.rates.clone());
    let Found { points, lines, completeness } = locate(&setting, &field, &conserved, known);
    let mut equilibria = in_order(&setting.system, &field, points, Located::spectrum);
    for equilibrium in &mut equilibria {
        equilibrium.family = family_of(&setting, &stars, equilibrium, &mut drafts);
    }

    let general = setting.definitions.jacobian(&setting.rates, &setting.system.states);
    let ground = Ground {
        setting: &setting,
        levels: &levels,
        disease_free: at_rest,
        general: &general,
        cooperative: threshold.as_ref().is_ok_and(is_cooperative),
    };
    add_tables(&ground, &mut drafts, &mut equilibria);
    Stability {
        states: setting.system.states.clone(),
        counters: counters(&setting),
        adjustments: setting.system.adjustments.clone(),
        abbreviations: setting.short.abbreviations(0),
        families: drafts.into_iter().map(|draft| draft.family).collect(),
        region,
        threshold,
        conserved,
        formulas_complete,
        equilibria,
        lines,
        completeness,
        variable,
    }
}

/// The index of the family that describes an equilibrium. One without formulas is added if need be.
fn family_of(
    setting: &Setting,
    stars: &[Symbol],
    at: &Equilibrium,
    drafts: &mut Vec<Draft>,
) -> usize {
    let fits = |draft: &Draft| draft.family.kind == at.kind && draft.describes(setting, &at.point);
    drafts.iter().position(fits).unwrap_or_else(|| {
        drafts.push(Draft::bare(setting, at.kind, stars, |i| at.point[i] != 0.0));
        drafts.len() - 1
    })
}

/// The states that no equation holds and that the infected feed, in a population with recruits.
fn counters(setting: &Setting) -> Vec<Symbol> {
    let system = &setting.system;
    let is_open = |population: &super::Population| {
        population.rate.terms().iter().any(|term| !term.has_minus_sign() && !system.moves(term))
    };
    if system.infected.is_empty() || !setting.populations.iter().any(is_open) {
        return Vec::new();
    }
    let used: FxHashSet<Symbol> =
        system.rates.iter().flat_map(|rate| system.definitions.leaves(rate)).collect();
    let counts = |(state, rate): &(&Symbol, &Expr)| {
        !used.contains(state)
            && !rate.is_zero()
            && system.without_infection(&system.in_states(rate)).is_zero()
    };
    system.states.iter().zip(&system.rates).filter(counts).map(|(state, _)| state.clone()).collect()
}

/// The names of the states' values at an equilibrium.
fn stars(setting: &mut Setting) -> Vec<Symbol> {
    let Setting { system, short, .. } = setting;
    let star = |state: &Symbol| {
        let name = short.fresh(&format!("{state}_star"));
        short.unknown(&name, f64::NAN);
        if !system.compartments {
            short.signs.assume(name.clone(), super::signs::Range::Any);
        }
        name
    };
    system.states.iter().map(star).collect()
}

/// Adds the families other than the principal one, and says whether no case was given up.
fn add_families(
    setting: &mut Setting,
    quest: &Quest<'_>,
    has_disease_free: bool,
    drafts: &mut Vec<Draft>,
) -> bool {
    if setting.system.infected.is_empty() {
        let (found, whole) = families(setting, quest, Kind::Other);
        drafts.extend(found);
        return whole;
    }
    if has_disease_free {
        let (mut found, _) = families(setting, quest, Kind::DiseaseFree);
        let typical = |draft: &Draft, values: &[Expr]| {
            values.iter().map(|value| draft.short.guide(value)).collect::<Vec<f64>>()
        };
        let principal = drafts.first().map(|draft| typical(draft, &draft.stand_ins));
        found.retain(|draft| match (&draft.closed, &principal) {
            (Some(closed), Some(principal)) => {
                !super::search::same_point(&typical(draft, closed), principal)
            }
            (None, Some(_)) => {
                draft.family.polynomial.is_some() && drafts[0].family.formulas.is_some()
            }
            (_, None) => true,
        });
        drafts.extend(found);
    }
    let (found, whole) = families(setting, quest, Kind::Endemic);
    drafts.extend(found);
    whole
}

fn in_order(
    system: &System,
    field: &Field,
    located: Vec<Located>,
    judge: Judge,
) -> Vec<Equilibrium> {
    let infected = |point: &[f64]| system.infected.iter().map(|&i| point[i]).sum::<f64>();
    let equilibrium = |located: Located| {
        let spectrum = judge(&located, system, field);
        let Located { point, exact, chosen } = located;
        let kind = match infected(&point) {
            _ if system.infected.is_empty() => Kind::Other,
            0.0 => Kind::DiseaseFree,
            _ => Kind::Endemic,
        };
        Equilibrium { kind, point, exact, chosen, spectrum, family: 0, factors: Vec::new() }
    };
    let mut found: Vec<Equilibrium> = located.into_iter().map(equilibrium).collect();
    let key = |e: &Equilibrium| {
        let present = e.point.iter().filter(|&&x| x != 0.0).count() as f64;
        (
            if e.kind == Kind::DiseaseFree { -present } else { present },
            infected(&e.point),
            e.point.clone(),
        )
    };
    found.sort_by(|a, b| {
        a.kind.cmp(&b.kind).then(key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal))
    });
    found
}

fn is_cooperative(threshold: &Threshold) -> bool {
    let needed = [Claim::InfectionsNonNegative, Claim::TransfersNonNegative, Claim::InfectionsEnd];
    threshold
        .assumptions
        .iter()
        .all(|a| !needed.contains(&a.claim) || a.standing == Standing::Proved)
}

/// Linearises each family, and works out its tables at each of its equilibria.
fn add_tables(ground: &Ground<'_>, drafts: &mut [Draft], equilibria: &mut [Equilibrium]) {
    let system = &ground.setting.system;
    let mut taken: Vec<Symbol> = Vec::new();
    for (index, draft) in drafts.iter_mut().enumerate() {
        if (system.states.len() > HURWITZ && !draft.principal) || !draft.family.free.is_empty() {
            continue;
        }
        taken.iter().for_each(|name| draft.short.taken.reserve(name));
        draft.family.linearisation = linearise(ground, draft);
        let factors = draft.family.linearisation.as_ref().map_or(&[][..], |found| &found.factors);
        taken.extend(factors.iter().flat_map(|factor| &factor.names).map(|(name, _)| name.clone()));
        let marks = draft.family.marks.iter().zip(0..);
        let places: FxHashMap<&Symbol, usize> =
            marks.filter_map(|(mark, place)| Some((mark.as_ref()?, place))).collect();
        let in_states = |expr: &Expr| {
            let written_out = draft.short.names.expand(expr);
            system.at_values(&written_out.substitute(|name| Some(system.state(*places.get(name)?))))
        };
        for equilibrium in equilibria.iter_mut().filter(|equilibrium| equilibrium.family == index) {
            let row = |factor: &super::Factor| {
                row(system, equilibrium, &factor.raw.iter().map(in_states).collect::<Vec<_>>())
            };
            equilibrium.factors = factors.iter().map(row).collect();
        }
    }
}

/// The values of a factor whose coefficients after the leading 1 are in states and numbers.
fn row(system: &System, equilibrium: &Equilibrium, coefficients: &[Expr]) -> Option<Row> {
    let exact = equilibrium.exact.as_ref().and_then(|point| {
        let values = coefficients.iter().map(|coefficient| point.value(coefficient).ok());
        Row::exact(
            &[Some(Algebraic::from(Rational::from(1)))]
                .into_iter()
                .chain(values)
                .collect::<Option<Vec<_>>>()?,
        )
    });
    exact.or_else(|| {
        let value = |c: &Expr| {
            c.evaluate(|symbol| system.place(symbol).map_or(f64::NAN, |i| equilibrium.point[i]))
        };
        Row::numerical(
            &[1.0].into_iter().chain(coefficients.iter().map(value)).collect::<Vec<f64>>(),
        )
    })
}
