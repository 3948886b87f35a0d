//! Equilibria as formulas.

use costate_algebra::{Budget, Expr, Symbol, Truth};

use super::characteristic::factor_count;
use super::conserved::{Conserved, with_levels};
use super::descartes::Condensed;
use super::disease_free::DiseaseFree;
use super::elimination::{Branch, Problem, solve};
use super::existence::Existence;
use super::forces::{forces, in_forces};
use super::linearisation::Linearisation;
use super::region::Bound;
use super::setting::Setting;
use super::shorthand::Shorthand;
use super::signs::Range;
use super::steps::Writer;
use super::with_r0::Levels;

/// The most states for which endemic equilibria are sought as formulas.
const STATES: usize = 16;
/// The most families that are written out.
const FAMILIES: usize = 16;

/// Whether anyone is infected at an equilibrium.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// No one is.
    DiseaseFree,
    /// Some are.
    Endemic,
    /// The system names no infected states.
    Other,
}

/// The equilibria that one set of formulas describes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Family {
    /// Whether anyone is infected.
    pub kind: Kind,
    /// The name of each state's value, such as `S_star`; `None` where it is zero.
    pub marks: Vec<Option<Symbol>>,
    /// Those names with their formulas, each of which may use earlier ones, the polynomial's
    /// unknown and the free states. Empty if no formulas were found.
    pub steps: Vec<(Symbol, Expr)>,
    /// Each state in the constants alone, where it is rational in them.
    pub formulas: Option<Vec<Expr>>,
    /// The polynomial that fixes the one unknown left.
    pub polynomial: Option<Condensed>,
    /// What the polynomial's unknown stands for, if it is a force of infection.
    pub force: Option<Expr>,
    /// The marks that may take any value: the family is then a line or a surface.
    pub free: Vec<Symbol>,
    /// When the formulas give no negative state, for a positive root if there is a polynomial.
    pub existence: Existence,
    /// The Jacobian there and its tables; `None` past the budget.
    pub linearisation: Option<Linearisation>,
}

impl Family {
    /// Whether the family was found as formulas, and not only from a point.
    pub fn has_formulas(&self) -> bool {
        self.formulas.is_some()
            || self.polynomial.is_some()
            || !self.steps.is_empty()
            || !self.free.is_empty()
    }
}

/// A family with the shorthand that its formulas are in.
#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub family: Family,
    pub short: Shorthand,
    /// What stands for each state in the Jacobian.
    pub stand_ins: Vec<Expr>,
    /// Each state in shorthand, for a family with closed formulas whose stand-ins are marks.
    pub closed: Option<Vec<Expr>>,
    /// The polynomial's terms in the states, to tell its roots from other equilibria.
    pub test: Vec<Expr>,
    /// Whether this is the state at which R0 is taken.
    pub principal: bool,
}

impl Draft {
    /// A family without formulas, whose states are zero outside `support`.
    pub fn bare(
        setting: &Setting,
        kind: Kind,
        stars: &[Symbol],
        support: impl Fn(usize) -> bool,
    ) -> Self {
        let marks: Vec<Option<Symbol>> =
            stars.iter().enumerate().map(|(i, star)| support(i).then(|| star.clone())).collect();
        let stand_ins =
            marks.iter().map(|mark| mark.as_ref().map_or_else(Expr::zero, Expr::from)).collect();
        let family = Family {
            kind,
            marks,
            steps: Vec::new(),
            formulas: None,
            polynomial: None,
            force: None,
            free: Vec::new(),
            existence: Existence::Unknown,
            linearisation: None,
        };
        Self {
            family,
            short: setting.short.clone(),
            stand_ins,
            closed: None,
            test: Vec::new(),
            principal: false,
        }
    }

    pub fn of_disease_free(setting: &Setting, state: &DiseaseFree) -> Self {
        let states = &setting.system.states;
        let stand_ins: Vec<Expr> =
            states.iter().map(|name| state.stand_ins[name].clone()).collect();
        let zeros = &state.marks;
        let mut draft = Self::bare(setting, Kind::DiseaseFree, zeros, |i| !stand_ins[i].is_zero());
        let explicit =
            (0..states.len()).filter(|i| !stand_ins[*i].is_zero() && !state.implicit.contains(i));
        draft.family.steps =
            explicit.map(|i| (zeros[i].clone(), state.formulas[i].clone())).collect();
        draft.family.formulas = state.implicit.is_empty().then(|| state.formulas.clone());
        draft.family.existence = Existence::Always;
        Self { stand_ins, principal: true, ..draft }
    }

    /// Whether the formulas give this point at the model's values.
    pub fn describes(&self, setting: &Setting, point: &[f64]) -> bool {
        let family = &self.family;
        let fits = |i: usize| match family.marks[i] {
            None => point[i] == 0.0,
            Some(_) => point[i] != 0.0 || setting.per_capita(i).is_none(),
        };
        if !(0..point.len()).all(fits) {
            return false;
        }
        if let Some(formulas) = self.closed.as_ref().or(self.principal.then_some(&self.stand_ins)) {
            let values: Vec<f64> =
                formulas.iter().map(|formula| self.short.number(formula)).collect();
            return super::search::same_point(&values, point);
        }
        let value = |term: &Expr| {
            term.evaluate(|symbol| {
                setting
                    .system
                    .place(symbol)
                    .map_or_else(|| self.short.number(&symbol.into()), |i| point[i])
            })
        };
        let (sum, size) = self
            .test
            .iter()
            .map(value)
            .fold((0.0, 0.0), |(sum, size), term: f64| (sum + term, size + term.abs()));
        sum.abs() <= 1e-6 * size
    }
}

/// What the search for formulas needs besides the setting.
pub(super) struct Quest<'a> {
    pub levels: &'a Levels,
    pub laws: &'a [Conserved],
    pub stars: &'a [Symbol],
}

/// The families of one kind, and whether no case was given up.
pub(super) fn families(setting: &mut Setting, quest: &Quest<'_>, kind: Kind) -> (Vec<Draft>, bool) {
    let system = setting.system.clone();
    if system.states.len() > STATES {
        return (Vec::new(), false);
    }
    let mut rates: Vec<Expr> =
        (0..system.states.len()).map(|place| setting.rate_in_states(place)).collect();
    let (mut unknowns, mut nonzero, mut keep) = (system.states.clone(), Vec::new(), Vec::new());
    let mut meanings: Vec<Expr> = unknowns.iter().map(Expr::from).collect();
    let mut marks = quest.stars.to_vec();
    if kind == Kind::DiseaseFree {
        let absent = |(place, rate): (usize, &Expr)| {
            if system.is_infected(place) {
                system.state(place)
            } else {
                system.without_infection(rate)
            }
        };
        nonzero = rates
            .iter()
            .flat_map(Expr::terms)
            .flat_map(|term| term.fraction().denominator)
            .collect();
        rates = rates.iter().enumerate().map(absent).collect();
    } else if kind == Kind::Endemic {
        settle_totals(setting, quest.laws, &mut rates);
        let found = forces(setting, &rates);
        let names: Vec<Symbol> = found.iter().map(|force| setting.star_of(&force.name)).collect();
        rates = rates.iter().map(|rate| in_forces(&system, rate, &found, &names)).collect();
        keep = if found.is_empty() {
            infectious(setting)
        } else {
            (unknowns.len()..).take(found.len()).collect()
        };
        for (force, name) in found.into_iter().zip(names) {
            setting.short.unknown(&name, f64::NAN);
            setting.short.signs.assume(name.clone(), Range::NotNegative);
            rates.push(&force.formula - Expr::from(&name));
            meanings.push(force.formula);
            marks.push(name.clone());
            unknowns.push(name);
        }
        nonzero.push(Expr::sum(system.infected.iter().map(|&place| system.state(place))));
    }
    let equations = with_levels(rates, quest.laws, |law| Some(law.level.clone()));
    let problem = Problem {
        equations: &equations,
        unknowns: &unknowns,
        keep: &keep,
        nonzero: &nonzero,
        non_negative: system.compartments,
    };
    let (branches, whole) = branches(&mut setting.short, &problem);
    let whole = whole && branches.len() <= FAMILIES;
    let writer = Writer {
        quest,
        kind,
        equations: &equations,
        unknowns: &unknowns,
        marks: &marks,
        meanings: &meanings,
    };
    (branches.iter().take(FAMILIES).map(|branch| writer.draft(setting, branch)).collect(), whole)
}

/// The solutions with the fewest states present first, and whether no case was given up.
fn branches(short: &mut Shorthand, problem: &Problem<'_>) -> (Vec<Branch>, bool) {
    let (mut branches, mut whole) = solve(short, problem);
    let mut roots = branches.iter().filter_map(|branch| branch.root.as_ref());
    if roots.any(|(_, coefficients)| hides_a_factor(short, coefficients)) {
        let opened: Vec<Expr> =
            problem.equations.iter().map(|equation| short.opened(equation)).collect();
        let again = solve(short, &Problem { equations: &opened, ..*problem });
        if again.1 {
            (branches, whole) = again;
        }
    }
    branches.sort_by_key(|branch| branch.values.iter().filter(|value| !value.is_zero()).count());
    (branches, whole)
}

/// Whether a polynomial that is irreducible in named sums splits, or loses its degree, without them.
fn hides_a_factor(short: &Shorthand, coefficients: &[Expr]) -> bool {
    let monic: Vec<Expr> =
        coefficients[1..].iter().map(|coefficient| coefficient / &coefficients[0]).collect();
    let leading = short.opened(&coefficients[0]);
    factor_count(short, &monic)
        .map_or_else(|| leading.vanishes(Budget::default()) == Truth::True, |count| count > 1)
}

/// Replaces each total whose value at equilibrium is known by that value.
fn settle_totals(setting: &mut Setting, laws: &[Conserved], rates: &mut [Expr]) {
    let Setting { system, short, populations, .. } = setting;
    let settled = populations
        .iter()
        .filter(|p| p.members.len() > 1 && p.is_autonomous())
        .filter_map(|p| match &p.bound {
            Bound::Limit(size) => Some((p.sum(system), short.hide(system, size))),
            _ => None,
        });
    let known: Vec<(Expr, Expr)> =
        settled.chain(laws.iter().map(|law| (law.quantity.clone(), law.level.clone()))).collect();
    for rate in rates {
        *rate = rate.replace(&mut |part| {
            known.iter().find(|(sum, _)| sum == part && sum.is_sum()).map(|(_, size)| size.clone())
        });
    }
}

/// The infected states that new infections depend on.
fn infectious(setting: &Setting) -> Vec<usize> {
    let system = &setting.system;
    let new = setting.inflows.iter().filter(|inflow| inflow.origin.is_new());
    let mut places: Vec<usize> = new
        .flat_map(|inflow| system.in_states(&inflow.term).symbols())
        .filter_map(|s| system.place(&s))
        .collect();
    places.retain(|&place| system.is_infected(place));
    places.sort_unstable();
    places.dedup();
    places
}
