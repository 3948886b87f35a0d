//! Kalman's tests on the linearised model: generically, at each equilibrium and at a given point.

use costate_algebra::{Algebraic, Definitions, Expr, Point, Rational, Symbol};
use costate_model::Model;
use rustc_hash::FxHashMap;

use super::collect::Collector;
use super::kalman::{Kalman, Namer, determinant};
use super::rank::{Evidence, Pencil, Rank};
use crate::matrices::{mapped, transposed};
use crate::readable::{Names, tidy_signs};
use crate::stability::{Completeness, Kind, System, resting_points, stability};

/// The linearisation x′ = A x + B u, y = C x, and the ranks of its Kalman matrices.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Controllability {
    /// A = ∂f/∂x, in named entries if a Kalman matrix is.
    pub a: Vec<Vec<Expr>>,
    /// Those entries.
    pub entries: Definitions,
    /// What the controls reach, if there are any.
    pub inputs: Option<Pair>,
    /// What the outputs see, if there are any. Its matrices are transposed.
    pub outputs: Option<Pair>,
    /// The equilibria, and then the given point.
    pub sites: Vec<Site>,
    /// Whether those are all the equilibria; `None` if the model depends on time.
    pub completeness: Option<Completeness>,
}

/// One Kalman test.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pair {
    /// B = ∂f/∂u or the transpose of C = ∂h/∂x, in named entries if the Kalman matrix is.
    pub matrix: Vec<Vec<Expr>>,
    /// Those entries.
    pub entries: Definitions,
    /// The Kalman matrix.
    pub kalman: Kalman,
    /// The rank for almost all states, controls and parameters, if a point was found at which the
    /// matrices have values.
    pub generic: Option<Rank>,
    /// The rank at each site, where the matrices have values.
    pub ranks: Vec<Option<Rank>>,
}

/// A point at which the tests are made, with the controls at their baselines.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Site {
    /// What kind of point it is.
    pub place: Place,
    /// Each state's value, unless a parameter has none.
    pub point: Option<Vec<f64>>,
    /// The values of the names that `exact` lacks.
    values: FxHashMap<Symbol, Expr>,
    exact: Point,
    is_rounded: bool,
}

/// What kind of point a site is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// An equilibrium.
    Equilibrium(Kind),
    /// The point that the user gave.
    Given,
}

impl Site {
    /// The site with these values, in parameters, for the states and perhaps for other names. The
    /// first value of a name counts.
    fn of_formulas(model: &Model, place: Place, values: Vec<(Symbol, Expr)>) -> Self {
        let constants = model.values();
        let values: FxHashMap<_, _> =
            values.into_iter().rev().map(|(name, value)| (name, constants.apply(&value))).collect();
        let number = |state: Symbol| values.get(&state)?.to_f64();
        let point = model.state_symbols().into_iter().map(number).collect();
        Self { place, point, values, exact: Point::new(&[], Vec::new()), is_rounded: false }
    }

    /// The site at an exact point. Rational coordinates are put in early, so that entries fold to 0.
    fn of_point(states: &[Symbol], kind: Kind, exact: Point, is_rounded: bool) -> Self {
        let rational = |(state, value): (&Symbol, &Algebraic)| {
            Some((state.clone(), Expr::rational(value.as_rational()?)))
        };
        let values = states.iter().zip(exact.coordinates()).filter_map(rational).collect();
        Self {
            place: Place::Equilibrium(kind),
            point: Some(exact.to_f64()),
            values,
            exact,
            is_rounded,
        }
    }
}

/// Applies Kalman's tests. `given` is a further point, as values of states and controls; a state
/// that it leaves out is at its initial value, or failing that in general position.
pub fn controllability(model: &Model, given: Option<&[(Symbol, Expr)]>) -> Controllability {
    let (states, collector, mut names) =
        (model.state_symbols(), Collector::new(model), Names::of(model));
    let jacobian = |functions: &[Expr], variables: &[Symbol]| {
        mapped(&model.definitions.jacobian(functions, variables), tidy_signs)
    };
    let a = jacobian(&model.rates(), &states);
    let observed: Vec<Expr> = model.outputs.iter().map(|output| output.expr.clone()).collect();
    let b =
        (!model.controls.is_empty()).then(|| jacobian(&model.rates(), &model.control_symbols()));
    let c = (!observed.is_empty()).then(|| transposed(&jacobian(&observed, &states)));

    let (mut sites, completeness) = at_rest(model);
    sites.extend(given.map(|given| {
        let initial = model
            .states
            .iter()
            .filter_map(|state| Some((state.symbol.clone(), state.initial.clone()?)));
        let start = (model.time.symbol.clone(), model.time.start.clone());
        Site::of_formulas(
            model,
            Place::Given,
            given.iter().cloned().chain(initial).chain([start]).collect(),
        )
    }));

    let mut entries = Definitions::new();
    let mut namer = Namer { names: &mut names, entries: &mut entries };
    let named = namer.name(namer.letter(&["a", "j", "f", "d"]), &a, |i, j| [i, j]);
    let mut test = Test { model, collector: &collector, sites: &sites, names };
    let inputs = b.map(|b| test.pair(&a, &named, &b, false));
    let outputs = c.map(|c| test.pair(&transposed(&a), &transposed(&named), &c, true));
    let is_named = inputs.iter().chain(&outputs).any(|pair| !pair.kalman.entries.is_empty());
    let (a, entries) = if is_named { (named, entries) } else { (a, Definitions::new()) };
    Controllability { a, entries, inputs, outputs, sites, completeness }
}

/// The equilibria as numbers, or as formulas where a parameter has no value.
fn at_rest(model: &Model) -> (Vec<Site>, Option<Completeness>) {
    let Ok(system) = System::autonomous(model) else { return (Vec::new(), None) };
    let (found, states) = (resting_points(&system), model.state_symbols());
    let sites = if matches!(found.completeness, Completeness::NoValues(_)) {
        let analysis = stability(&system);
        let mut names = Definitions::new();
        analysis.abbreviations.into_iter().for_each(|(name, body)| names.define(name, body));
        let site = |family: crate::stability::Family| {
            let values = states
                .iter()
                .cloned()
                .zip(family.formulas?.iter().map(|formula| names.expand(formula)))
                .collect();
            Some(Site::of_formulas(model, Place::Equilibrium(family.kind), values))
        };
        analysis.families.into_iter().filter_map(site).collect()
    } else {
        let site = |at: crate::stability::Equilibrium| {
            let rounded =
                at.point.iter().map(|&x| Rational::from_f64(x).unwrap_or_default().into());
            let exact = at.exact.clone().unwrap_or_else(|| Point::new(&states, rounded.collect()));
            Site::of_point(&states, at.kind, exact, at.exact.is_none())
        };
        found.points.into_iter().map(site).collect()
    };
    (sites, Some(found.completeness))
}

struct Test<'a> {
    model: &'a Model,
    collector: &'a Collector,
    sites: &'a [Site],
    names: Names,
}

impl Test<'_> {
    fn pair(
        &mut self,
        a: &[Vec<Expr>],
        named_a: &[Vec<Expr>],
        b: &[Vec<Expr>],
        is_dual: bool,
    ) -> Pair {
        let (mut matrix, mut entries) = (b.to_vec(), Definitions::new());
        let mut kalman = Kalman::plain(a, b, self.collector).unwrap_or_else(|| {
            let mut namer = Namer { names: &mut self.names, entries: &mut entries };
            let letter =
                namer.letter(if is_dual { &["c", "h", "w", "y"] } else { &["b", "g", "e", "v"] });
            matrix = namer.name(letter, b, |i, j| if is_dual { [j, i] } else { [i, j] });
            Kalman::named(named_a, &matrix, &mut self.names, is_dual)
        });
        kalman.determinant = determinant(a, b, self.collector);
        let [a, b] = [a, b].map(|rows| mapped(rows, |entry| self.model.definitions.expand(entry)));
        let (states, values) = (self.model.state_symbols(), self.model.values());
        let at = |site: &Site| {
            let value = |name: &Symbol| site.values.get(name).cloned();
            let [a, b] =
                [&a, &b].map(|rows| mapped(rows, |entry| values.apply(&entry.substitute(value))));
            let mut rank = Pencil { states: &states, a, b, point: &site.exact }.rank()?;
            if site.is_rounded && rank.evidence != Evidence::PastBudget {
                rank.evidence = Evidence::RoundedPoint;
            }
            Some(rank)
        };
        let ranks = self.sites.iter().map(at).collect();
        let generic = Pencil { states: &states, a, b, point: &Point::new(&[], Vec::new()) }.rank();
        Pair { matrix, entries, kalman, generic, ranks }
    }
}
