//! The region that solutions stay in: no state turns negative, and each population is bounded.

use costate_algebra::{Budget, Expr, Symbol};
use rustc_hash::FxHashMap;

use super::System;
use super::flows::{Flows, total_rate};
use super::known::Known;
use super::setting::Setting;
use super::shorthand::Shorthand;
use crate::readable::grouped;

/// Whether states stay non-negative, and what bounds them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Region {
    /// Each state's rate where that state is zero.
    pub faces: Vec<Face>,
    /// The sets of states between which individuals move.
    pub populations: Vec<Population>,
}

/// The rate of a state where it is zero and no other is negative.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Face {
    /// The state.
    pub state: Symbol,
    /// Its rate there.
    pub rate: Expr,
    /// The term that can make the rate negative. Without one, the rate is proved non-negative.
    pub offender: Option<Expr>,
}

/// States that exchange individuals, and their total.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Population {
    /// The states, as indices.
    pub members: Vec<usize>,
    /// The name of the total: the model's own if it has one, and the state's if there is one state.
    pub total: Symbol,
    /// The rate of the total.
    pub rate: Expr,
    /// An upper bound on that rate in the total alone. It is the rate itself if they are equal.
    pub majorant: Option<Expr>,
    /// What follows for the total.
    pub bound: Bound,
    /// The value of the bound's formula.
    pub value: Option<f64>,
}

/// How large a population can become.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Bound {
    /// It keeps its initial size.
    Constant,
    /// It never grows.
    Falling,
    /// It stays below this size once it is there, and approaches that region from above.
    Limit(Expr),
    /// It cannot rise through this size, at which its inflow stops.
    Ceiling(Expr),
    /// It changes at most exponentially, at this rate.
    Growth(Expr),
    /// No bound was found.
    Unknown,
}

impl Population {
    /// Whether the total obeys an equation of its own.
    pub fn is_autonomous(&self) -> bool {
        self.majorant.as_ref() == Some(&self.rate)
    }

    pub(super) fn sum(&self, system: &System) -> Expr {
        Expr::sum(self.members.iter().map(|&place| system.state(place)))
    }
}

pub(super) fn region(setting: &mut Setting) -> Region {
    let faces = (0..setting.system.states.len()).map(|place| face(setting, place)).collect();
    Region { faces, populations: setting.populations.clone() }
}

fn face(setting: &mut Setting, place: usize) -> Face {
    let Setting { system, flows, short, .. } = setting;
    let state = &system.states[place];
    let mut kept = Vec::new();
    for term in flows.terms[place].iter().map(|term| &term.written) {
        let there = system.in_states(term).with(state, &Expr::zero());
        if !there.is_zero() {
            let shown = term.with(state, &Expr::zero());
            kept.push((if shown.is_undefined() { term.clone() } else { shown }, there));
        }
    }
    let doubtful = kept
        .iter()
        .find(|(_, there)| !short.sign(there).is_not_negative())
        .map(|(shown, _)| shown.clone());
    let offender = doubtful.filter(|_| {
        !short.sign(&Expr::sum(kept.iter().map(|(_, there)| there.clone()))).is_not_negative()
    });
    Face {
        state: state.clone(),
        rate: Expr::sum(kept.into_iter().map(|(shown, _)| shown)),
        offender,
    }
}

/// The populations, with a bound on each that has one.
pub(super) fn populations(
    system: &System,
    flows: &Flows,
    short: &mut Shorthand,
) -> Vec<Population> {
    let several = flows.populations.iter().filter(|members| members.len() > 1).count() > 1;
    let mut found: Vec<Population> = Vec::new();
    let sums = system.definitions.iter().rev().filter(|(_, body)| body.is_sum());
    let totals = sums.map(|(name, body)| (system.in_states(body), name)).collect();
    for (index, members) in flows.populations.iter().enumerate() {
        let total = name_total(system, short, &totals, members, several.then_some(index + 1));
        let rate = total_rate(system, flows, members);
        found.push(Population {
            members: members.clone(),
            total,
            rate,
            majorant: None,
            bound: Bound::Unknown,
            value: None,
        });
    }
    // A reservoir is bounded through the population that sheds into it, which may come later.
    let rates: Vec<Expr> = found.iter().map(|population| population.rate.clone()).collect();
    for _ in 0..2 {
        for (index, rate) in rates.iter().enumerate() {
            if found[index].bound == Bound::Unknown {
                found[index] = bounded(system, flows, short, &found, index, rate);
            }
        }
    }
    for population in &mut found {
        population.rate = short.show(&population.rate);
        population.majorant = population.majorant.as_ref().map(|majorant| short.show(majorant));
    }
    for population in found.iter_mut().filter(|population| population.bound == Bound::Unknown) {
        if let Some(limit) = ceiling(system, short, population) {
            (population.value, population.bound) = (short.value(&limit), Bound::Ceiling(limit));
        }
    }
    found
}

fn name_total(
    system: &System,
    short: &mut Shorthand,
    totals: &FxHashMap<Expr, &Symbol>,
    members: &[usize],
    number: Option<usize>,
) -> Symbol {
    if let [only] = members {
        return system.states[*only].clone();
    }
    let sum = Expr::sum(members.iter().map(|&place| system.state(place)));
    if let Some(&name) = totals.get(&sum) {
        return name.clone();
    }
    // S_h, E_h and I_h make N_h.
    let suffix = |place: &usize| system.suffix(*place);
    let shared = suffix(&members[0]);
    let suffix = match number {
        Some(_) if !shared.is_empty() && members.iter().all(|place| suffix(place) == shared) => {
            format!("_{shared}")
        }
        Some(number) => format!("_{number}"),
        None => String::new(),
    };
    short.taken.claim(
        &["N", "P", "M"].map(|stem| format!("{stem}{suffix}")).each_ref().map(String::as_str),
    )
}

fn bounded(
    system: &System,
    flows: &Flows,
    short: &mut Shorthand,
    all: &[Population],
    index: usize,
    rate: &Expr,
) -> Population {
    let mut population = all[index].clone();
    population.rate = by_state(system, short, rate);
    let is_foreign =
        |term: &Expr| term.has_symbol(&|s| system.place(s).is_some_and(|i| flows.home(i) != index));
    let (foreign, own): (Vec<Expr>, Vec<Expr>) = rate.terms().iter().cloned().partition(is_foreign);
    let (own, foreign) = (Expr::sum(own), Expr::sum(foreign));
    let total = Expr::from(&population.total);
    let Some((in_total, rest)) = in_total(system, short, &population, &own) else {
        if short.sign(rate).is_not_positive() {
            population.bound = Bound::Falling;
        }
        return population;
    };
    let majorant = |supply: Expr| {
        let [constant, linear, square] = &in_total;
        supply
            + constant
            + signed_multiple(linear, &total)
            + signed_multiple(square, &total.powi(2))
    };
    if let Some(rest) = rest {
        let in_total = majorant(Expr::zero()) + by_state(system, short, &(&rest + &foreign));
        if rest.is_zero() || in_total.size() < 3 * population.rate.size() / 2 {
            population.rate = in_total;
        }
    }
    let Some(supply) = greatest_supply(system, flows, short, all, &foreign) else {
        return population;
    };
    population.majorant = Some(majorant(supply.clone()));
    let [constant, linear, square] = &in_total;
    let constant = supply + constant;
    let falls =
        |short: &mut Shorthand, rate: &Expr| !rate.is_zero() && short.sign(rate).is_not_positive();
    population.bound = match (constant.is_zero(), linear.is_zero(), square.is_zero()) {
        (true, true, true) if rate.is_zero() => Bound::Constant,
        (true, true, true) => Bound::Falling,
        (true, false, true) => Bound::Growth(linear.clone()),
        (false, false, true) if falls(short, linear) => {
            Bound::Limit(quotient(short, &constant, &linear.negate_terms()))
        }
        (true, false, false) if falls(short, square) => {
            Bound::Limit(quotient(short, linear, &square.negate_terms()))
        }
        _ => Bound::Unknown,
    };
    if let Bound::Limit(formula) | Bound::Growth(formula) = &population.bound {
        population.value = short.value(formula);
    }
    population
}

fn quotient(short: &Shorthand, above: &Expr, below: &Expr) -> Expr {
    let plain = above / below;
    let cancelled = plain.factor(&short.order([&plain]), Budget::terms(200));
    cancelled.ok().filter(|cancelled| cancelled.size() < plain.size()).unwrap_or(plain)
}

/// `coefficient` times `factor`, with a minus sign outside the bracket if every term has one.
fn signed_multiple(coefficient: &Expr, factor: &Expr) -> Expr {
    let negative = coefficient.terms().iter().all(Expr::has_minus_sign);
    if negative { -(coefficient.negate_terms() * factor) } else { coefficient * factor }
}

/// A sum with the terms that have the same states brought together.
fn by_state(system: &System, short: &Shorthand, sum: &Expr) -> Expr {
    let split = |term: &Expr| {
        let (shape, coefficient) = system.split(term);
        (shape, short.in_order(&coefficient))
    };
    let groups = grouped(sum.terms().iter().map(split)).into_iter();
    Expr::sum(groups.map(|(shape, coefficients)| signed_multiple(&Expr::sum(coefficients), &shape)))
}

/// The coefficients of a quadratic in the total that `rate` never exceeds, and the rest of `rate`
/// where that is a formula worth showing.
fn in_total(
    system: &System,
    short: &mut Shorthand,
    population: &Population,
    rate: &Expr,
) -> Option<([Expr; 3], Option<Expr>)> {
    let budget = Budget::terms(500);
    let order = short.order([rate]);
    let sum = population.sum(system);
    let mut alone: Vec<(Expr, Vec<Expr>)> = Vec::new();
    for &member in &population.members {
        let name = &system.states[member];
        let own = rate.substitute(|s| (s != name && system.place(s).is_some()).then(Expr::zero));
        let mut coefficients =
            own.coefficients(name, &order, budget).ok().filter(|c| c.len() <= 3)?;
        coefficients.resize(3, Expr::zero());
        let rest = || rate - quadratic(&coefficients, &sum);
        let is_new = alone.iter().all(|(_, tried)| *tried != coefficients);
        // The first is always multiplied out, which ends the search if that is past the budget.
        if alone.is_empty() || (is_new && !short.is_ever_positive(&rest())) {
            let rest = rest().expand(&order, budget).ok()?;
            if short.sign(&rest).is_not_positive() {
                return Some((coefficients.try_into().ok()?, Some(rest)));
            }
        }
        alone.push((system.state(member), coefficients));
    }
    // Otherwise the least death rate bounds the total, and a logistic state adds at most the top
    // of its parabola.
    let mut supply = alone[0].1[0].clone();
    let separate = Expr::sum(
        alone.iter().map(|(state, coefficients)| quadratic(coefficients, state) - &supply),
    );
    if !short.sign(&(rate - &supply - separate).expand(&order, budget).ok()?).is_not_positive() {
        return None;
    }
    let (plain, logistic): (Vec<_>, Vec<_>) =
        alone.iter().map(|(_, c)| c).partition(|c| c[2].is_zero());
    let loss = least(short, plain.iter().map(|c| c[1].negate_terms()).collect())?;
    for coefficients in logistic {
        let crowding =
            Some(coefficients[2].negate_terms()).filter(|c| short.sign(c) == Known::Positive)?;
        supply = supply + (&coefficients[1] + &loss).powi(2) / (Expr::integer(4) * crowding);
    }
    Some(([supply, -loss, Expr::zero()], None))
}

fn quadratic(coefficients: &[Expr], variable: &Expr) -> Expr {
    Expr::sum(
        (0..).zip(coefficients).map(|(power, coefficient)| coefficient * variable.powi(power)),
    )
}

/// The minimum of rates that are not negative, without those that are never the least.
fn least(short: &mut Shorthand, rates: Vec<Expr>) -> Option<Expr> {
    let mut least: Vec<Expr> = Vec::new();
    for rate in rates {
        if !matches!(short.sign(&rate), Known::Positive | Known::NotNegative) {
            return None;
        }
        if !least.iter().any(|other| short.sign(&(&rate + other.negate_terms())).is_not_negative())
        {
            least.retain(|other| !short.sign(&(other + rate.negate_terms())).is_not_negative());
            least.push(rate);
        }
    }
    least.into_iter().reduce(|a, b| a.min(&b))
}

/// The constant c of a bracket (c − N) in the equations, if the total N cannot rise through it.
fn ceiling(system: &System, short: &mut Shorthand, population: &Population) -> Option<Expr> {
    let sum = population.sum(system);
    let rate = system
        .in_states(&Expr::sum(population.members.iter().map(|&place| system.rates[place].clone())));
    let mut brackets = rate.terms().iter().flat_map(Expr::factors).filter(|factor| factor.is_sum());
    let bracket = brackets.find(|&bracket| !system.moves(&(bracket + &sum)))?;
    let full = rate.replace(&mut |part| (part == bracket).then(Expr::zero));
    short.sign(&full).is_not_positive().then(|| bracket + sum)
}

/// The most that other populations can add to a rate, from their own bounds.
fn greatest_supply(
    system: &System,
    flows: &Flows,
    short: &mut Shorthand,
    all: &[Population],
    foreign: &Expr,
) -> Option<Expr> {
    let mut supply = Vec::new();
    for term in foreign.terms() {
        if short.sign(term).is_not_positive() {
            continue;
        }
        let source = term.factors().iter().find_map(|factor| system.place(factor.as_symbol()?))?;
        let rate = term / system.state(source);
        match &all[flows.home(source)].bound {
            Bound::Limit(limit) if !system.moves(&rate) && short.sign(&rate).is_not_negative() => {
                supply.push(rate * limit)
            }
            _ => return None,
        }
    }
    Some(Expr::sum(supply))
}
