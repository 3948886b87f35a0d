//! Equilibria as formulas.

use costate_algebra::{Budget, Expr, Symbol, Truth};

use super::characteristic::factor_count;
use super::conserved::{Conserved, with_levels};
use super::descartes::{Condensed, condense, normalised};
use super::disease_free::DiseaseFree;
use super::elimination::{Branch, Problem, solve};
use super::forces::{forces, in_forces};
use super::linearisation::Linearisation;
use super::region::Bound;
use super::setting::Setting;
use super::shorthand::Shorthand;
use super::signs::Range;
use super::with_r0::{Levels, added_first, turn_sign};

/// The most states for which endemic equilibria are sought as formulas.
const STATES: usize = 16;
/// The most families that are written out.
const FAMILIES: usize = 16;
/// The number of nodes past which a state's formula is not tidied unless it is shown.
const LONG: usize = 300;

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

/// When the states of a family are non-negative.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Existence {
    /// For all admissible constants.
    Always,
    /// When this reproduction number exceeds 1.
    AboveOne(Symbol),
    /// At least where these are all positive.
    Where(Vec<Expr>),
    /// The formulas do not say.
    Unknown,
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
    let (mut branches, mut whole) = solve(&mut setting.short, &problem);
    if branches
        .iter()
        .filter_map(|branch| branch.root.as_ref())
        .any(|(_, coefficients)| hides_a_factor(&setting.short, coefficients))
    {
        let opened: Vec<Expr> =
            equations.iter().map(|equation| setting.short.opened(equation)).collect();
        let again = solve(&mut setting.short, &Problem { equations: &opened, ..problem });
        if again.1 {
            (branches, whole) = again;
        }
    }
    branches.sort_by_key(|branch| branch.values.iter().filter(|value| !value.is_zero()).count());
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

struct Writer<'a> {
    quest: &'a Quest<'a>,
    kind: Kind,
    equations: &'a [Expr],
    unknowns: &'a [Symbol],
    marks: &'a [Symbol],
    /// Each unknown in the states.
    meanings: &'a [Expr],
}

impl Writer<'_> {
    fn draft(&self, setting: &mut Setting, branch: &Branch) -> Draft {
        let count = setting.system.states.len();
        let marked = |expr: &Expr| {
            expr.substitute(|symbol| {
                let place = self.unknowns.iter().position(|unknown| unknown == symbol)?;
                Some(if branch.values[place].is_zero() {
                    Expr::zero()
                } else {
                    Expr::from(&self.marks[place])
                })
            })
        };
        let (short, levels) = (&mut setting.short, self.quest.levels);
        let is_closed = branch.root.is_none() && branch.free.is_empty();
        // A very long value is left as it is, since the state will be written from its own equation.
        let tidied = |value: &Expr| {
            if value.size() < LONG { short.tidy(&marked(value)) } else { marked(value) }
        };
        let plain: Vec<Expr> = branch.values.iter().map(tidied).collect();
        let values: Vec<Expr> = plain
            .iter()
            .map(|value| {
                if is_closed && value.size() < LONG {
                    levels.rewrite(short, value)
                } else {
                    value.clone()
                }
            })
            .collect();
        let given: Vec<usize> = branch
            .free
            .iter()
            .copied()
            .chain(branch.root.as_ref().map(|(root, _)| *root))
            .collect();
        let equations: Vec<Expr> = self.equations.iter().map(marked).collect();
        let mut steps = self.chain(short, &equations, &values, &given);
        let mut coefficients =
            branch.root.as_ref().map_or_else(Vec::new, |(_, raw)| normalised(short, levels, raw));
        self.shorten(short, &mut coefficients, &mut steps);
        let polynomial = branch
            .root
            .as_ref()
            .map(|(root, _)| condense(short, levels, self.marks[*root].clone(), &coefficients));
        let mut draft = Draft::bare(setting, self.kind, self.quest.stars, |i| !values[i].is_zero());
        let Draft { family, short, stand_ins, .. } = &mut draft;
        for (stand_in, value) in stand_ins.iter_mut().zip(&values).filter(|_| !is_closed) {
            let is_fixed =
                || self.marks.iter().all(|mark| !value.contains(mark)) && short.cost(value) < 16;
            if is_fixed() || value.as_symbol().is_some_and(|mark| self.quest.stars.contains(mark)) {
                *stand_in = value.clone();
            }
        }
        family.steps = steps
            .iter()
            .map(|(name, formula)| (name.clone(), short.show(&turn_sign(formula))))
            .collect();
        family.free = branch.free.iter().map(|&place| self.marks[place].clone()).collect();
        family.polynomial = polynomial;
        if let Some((root, raw)) = &branch.root {
            let meaning = &self.meanings[*root];
            if steps.iter().all(|(_, formula)| short.sign(formula).is_not_negative()) {
                family.existence = Existence::Always;
            }
            family.force = (*root >= count).then(|| {
                let formula = short.tidy(&marked(meaning));
                short.show(&formula)
            });
            draft.test = raw
                .iter()
                .rev()
                .zip(0..)
                .map(|(coefficient, power)| coefficient * meaning.powi(power))
                .collect();
        } else if is_closed {
            family.formulas = Some(values[..count].iter().map(|value| short.show(value)).collect());
            family.existence = existence(short, levels, &values[..count]);
            draft.closed = Some(plain[..count].to_vec());
        }
        draft
    }

    /// Names the long sums that recur in a family's formulas, starting with the leading coefficient's.
    fn shorten(
        &self,
        short: &mut Shorthand,
        coefficients: &mut [Expr],
        steps: &mut [(Symbol, Expr)],
    ) {
        let is_constant = |sum: &Expr| self.marks.iter().all(|mark| !sum.contains(mark));
        let leading = coefficients
            .first()
            .map_or(&[][..], Expr::factors)
            .iter()
            .map(|factor| factor.base_and_exponent().0);
        let mut leading: Vec<Expr> =
            leading.filter(|_| coefficients.len() > 2).filter(Expr::is_sum).collect();
        leading.sort_by_key(Expr::size);
        leading.truncate(1);
        short.name_recurring(&leading, &leading, is_constant);
        let named = short.aliased();
        let mut formulas: Vec<&mut Expr> =
            coefficients.iter_mut().chain(steps.iter_mut().map(|(_, formula)| formula)).collect();
        formulas.iter_mut().for_each(|formula| **formula = short.regroup(formula, &named));
        short.name_recurring(
            &formulas.into_iter().map(|formula| formula.clone()).collect::<Vec<_>>(),
            &[],
            is_constant,
        );
    }

    /// The unknowns in the order that gives the shortest formulas, each from its own equation and
    /// those before it, or else in full.
    fn chain(
        &self,
        short: &mut Shorthand,
        equations: &[Expr],
        values: &[Expr],
        given: &[usize],
    ) -> Vec<(Symbol, Expr)> {
        let mut waiting: Vec<usize> =
            (0..values.len()).filter(|i| !given.contains(i) && !values[*i].is_zero()).collect();
        let own: Vec<Option<Expr>> = (equations.iter().zip(self.marks))
            .map(|(equation, mark)| {
                let (slope, offset) =
                    (equation.derivative(mark), equation.with(mark, &Expr::zero()));
                let formula = short.in_order(&(&offset / slope.negate_terms()));
                (!formula.contains(mark) && !offset.is_zero() && short.likely(&formula).is_finite())
                    .then_some(formula)
            })
            .collect();
        let mut steps: Vec<(Symbol, Expr)> = Vec::new();
        while !waiting.is_empty() {
            let form = |place: usize| {
                let ready = |formula: &&Expr| {
                    waiting.iter().all(|&other| !formula.contains(&self.marks[other]))
                };
                let shorter =
                    |formula: &&Expr| 3 * short.cost(formula) + 8 < 2 * short.cost(&values[place]);
                own[place].as_ref().filter(ready).filter(shorter).unwrap_or(&values[place])
            };
            let next = (0..waiting.len())
                .min_by_key(|&index| short.cost(form(waiting[index])))
                .unwrap_or_default();
            let formula = form(waiting[next]).clone();
            let formula = if formula.size() < LONG { formula } else { short.tidy(&formula) };
            steps.push((self.marks[waiting[next]].clone(), formula));
            waiting.remove(next);
        }
        let states = self.quest.stars;
        let used: Vec<Symbol> = steps
            .iter()
            .filter(|(name, _)| states.contains(name))
            .flat_map(|(_, f)| f.symbols())
            .collect();
        let is_needed = |name: &Symbol| states.contains(name) || used.contains(name);
        let needed: Vec<Symbol> = steps
            .iter()
            .filter(|(name, _)| is_needed(name))
            .flat_map(|(_, f)| f.symbols())
            .collect();
        steps.retain(|(name, _)| is_needed(name) || needed.contains(name));
        steps
    }
}

/// Finds when all of `values` are non-negative, and assumes that in `short` if it is R0 > 1.
fn existence(short: &mut Shorthand, levels: &Levels, values: &[Expr]) -> Existence {
    let mut doubtful: Vec<&Expr> =
        values.iter().filter(|value| !short.sign(value).is_not_negative()).collect();
    let level = levels
        .levels
        .iter()
        .find(|level| doubtful.iter().any(|value| value.factors().contains(&level.excess())));
    let mut above = short.clone();
    level.inspect(|level| above.signs.assume(level.gauge.clone(), Range::AboveOne));
    let mut sign = |factor: &Expr| {
        let pivots = level
            .into_iter()
            .flat_map(|level| &level.pivots)
            .map(|(constant, value)| factor.with(constant, value));
        let signs = std::iter::once(factor.clone()).chain(pivots).map(|form| above.sign(&form));
        signs.into_iter().find_map(|sign| {
            (sign.is_not_negative() || sign.is_not_positive()).then_some(sign.is_not_negative())
        })
    };
    // Each factor of unknown sign is taken with the sign that the simplest state needs of it.
    doubtful.sort_by_key(|value| value.size());
    let mut needed: Vec<(Expr, bool)> = Vec::new();
    for value in &doubtful {
        let known = needed.len();
        let mut positive = true;
        for (base, exponent) in value.factors().iter().map(Expr::base_and_exponent) {
            if exponent.as_integer().is_none_or(|power| power % 2 != 0) {
                let assumed =
                    needed.iter().find(|(other, _)| *other == base).map(|(_, sign)| *sign);
                positive ^= !assumed.or_else(|| sign(&base)).unwrap_or_else(|| {
                    needed.push((base, true));
                    true
                });
            }
        }
        match needed[known..].last_mut() {
            Some((_, sign)) => *sign = positive,
            None if !positive => return Existence::Unknown,
            None => {}
        }
    }
    match level {
        None if needed.is_empty() => Existence::Always,
        Some(level) if needed.is_empty() => {
            *short = above;
            Existence::AboveOne(level.number.clone())
        }
        _ => {
            let needed: Vec<Expr> = needed
                .into_iter()
                .map(|(factor, positive)| if positive { factor } else { factor.negate_terms() })
                .collect();
            *short = above;
            needed.iter().for_each(|factor| short.signs.assume_positive(factor.clone()));
            let others = needed.iter().map(|factor| added_first(&short.show(factor)));
            Existence::Where(
                level
                    .map(|level| Expr::from(&level.number) - Expr::one())
                    .into_iter()
                    .chain(others)
                    .collect(),
            )
        }
    }
}
