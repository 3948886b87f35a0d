//! Solutions of rational equations as formulas in their constants.
//!
//! An equation that factors splits the work into cases. An equation that is linear in an unknown
//! removes it, and a state's own equation is preferred for that, as it is by hand. What is left is
//! nothing, or one polynomial in one unknown.

use costate_algebra::{Budget, Exact, Expr, Failure, Polynomial, RationalFunction, Ring, Symbol};

use super::shorthand::Shorthand;
use super::tidy::READABLE;

/// The most cases and eliminations for one system.
const STEPS: usize = 400;
/// The most unknowns for which those steps are the only limit.
const FEW: usize = 40;
/// Past that, the most exponents that the steps may read. Each term has one for every variable.
const EXPONENTS: usize = 20_000_000;

/// Equations to solve. The first ones belong to the unknowns, in order.
pub(super) struct Problem<'a> {
    pub equations: &'a [Expr],
    pub unknowns: &'a [Symbol],
    /// The unknowns to remove last, the very last one first.
    pub keep: &'a [usize],
    pub nonzero: &'a [Expr],
    /// Whether solutions with a negative unknown may be left out.
    pub non_negative: bool,
}

/// A set of solutions.
#[derive(Clone, Debug)]
pub(super) struct Branch {
    /// Each unknown in the constants, the free unknowns and the root.
    pub values: Vec<Expr>,
    /// An unknown that is a root of a polynomial, with the coefficients from the highest power.
    pub root: Option<(usize, Vec<Expr>)>,
    pub free: Vec<usize>,
}

/// The branches that were found, and whether no case was given up.
pub(super) fn solve(short: &mut Shorthand, problem: &Problem<'_>) -> (Vec<Branch>, bool) {
    // Nearly every equation takes a step of its own.
    if problem.equations.iter().filter(|equation| !equation.is_zero()).count() > STEPS {
        return (Vec::new(), false);
    }
    let given = || problem.equations.iter().chain(problem.nonzero);
    let constants =
        short.order(given()).into_iter().filter(|symbol| !problem.unknowns.contains(symbol));
    let order: Vec<Symbol> = problem.unknowns.iter().cloned().chain(constants).collect();
    let ring = Ring::new(&order, given(), Budget::terms(READABLE));
    let count = problem.unknowns.len();
    let opaque =
        |variable: &Expr| problem.unknowns.iter().any(|unknown| variable.contains(unknown));
    if ring.variables()[count..].iter().any(opaque) {
        return (Vec::new(), false);
    }
    let mut solver =
        Solver { short, problem, ring, steps: 0, read: 0, branches: Vec::new(), whole: true };
    match solver.start() {
        Ok(case) => solver.follow(case),
        Err(_) => solver.whole = false,
    }
    (solver.branches, solver.whole)
}

#[derive(Clone)]
struct Equation {
    polynomial: Polynomial,
    owner: Option<usize>,
    irreducible: bool,
}

#[derive(Clone, Default)]
struct Case {
    equations: Vec<Equation>,
    nonzero: Vec<Polynomial>,
    solved: Vec<(usize, RationalFunction)>,
}

struct Solver<'a> {
    short: &'a mut Shorthand,
    problem: &'a Problem<'a>,
    ring: Ring,
    steps: usize,
    /// The exponents read so far.
    read: usize,
    branches: Vec<Branch>,
    whole: bool,
}

impl Solver<'_> {
    fn start(&self) -> Exact<Case> {
        let mut case = Case::default();
        for (place, equation) in self.problem.equations.iter().enumerate() {
            let fraction = self.ring.fraction(equation)?;
            let owner = (place < self.problem.unknowns.len()).then_some(place);
            case.equations.push(Equation {
                polynomial: fraction.numerator().clone(),
                owner,
                irreducible: false,
            });
            case.nonzero.push(fraction.denominator().clone());
        }
        for expr in self.problem.nonzero {
            case.nonzero.push(self.ring.fraction(expr)?.numerator().clone());
        }
        case.nonzero.retain(|polynomial| !self.unknowns_of(polynomial).is_empty());
        Ok(case)
    }

    fn unknowns_of(&self, polynomial: &Polynomial) -> Vec<usize> {
        let mut present = polynomial.variables();
        present.retain(|&variable| variable < self.problem.unknowns.len());
        present
    }

    fn follow(&mut self, case: Case) {
        self.steps += 1;
        let terms = case.equations.iter().map(|equation| equation.polynomial.term_count());
        self.read += terms.sum::<usize>() * self.ring.variables().len();
        let is_spent =
            self.steps > STEPS || (self.problem.unknowns.len() > FEW && self.read > EXPONENTS);
        let next = if is_spent { Err(Failure::GaveUp) } else { self.step(case) };
        match next {
            Ok(cases) => cases.into_iter().for_each(|case| self.follow(case)),
            Err(_) => self.whole = false,
        }
    }

    fn step(&mut self, mut case: Case) -> Exact<Vec<Case>> {
        case.equations.retain(|equation| !equation.polynomial.is_zero());
        for place in 0..case.equations.len() {
            if case.equations[place].irreducible {
                continue;
            }
            let mut factors = self.vanishing_factors(&case, &case.equations[place].polynomial)?;
            case.equations[place].irreducible = true;
            if factors.len() != 1 {
                return Ok(split(&case, place, factors));
            }
            case.equations[place].polynomial = factors.swap_remove(0);
        }
        match self.pivot(&case) {
            Some((place, unknown)) => self.eliminate(case, place, unknown),
            None => self.finish(case).map(|()| Vec::new()),
        }
    }

    /// The irreducible factors that can be zero.
    fn vanishing_factors(
        &mut self,
        case: &Case,
        polynomial: &Polynomial,
    ) -> Exact<Vec<Polynomial>> {
        let mut found = Vec::new();
        for (factor, _) in polynomial.factors()?.powers {
            let divides = |known: &Polynomial| matches!(known.divide_exactly(&factor), Ok(Some(_)));
            if !self.never_vanishes(&factor) && !case.nonzero.iter().any(divides) {
                found.push(factor);
            }
        }
        found.sort_by_key(Polynomial::term_count);
        Ok(found)
    }

    /// Whether a polynomial is non-zero for constants in general position.
    fn never_vanishes(&mut self, polynomial: &Polynomial) -> bool {
        let count = self.problem.unknowns.len();
        if self.unknowns_of(polynomial).is_empty() {
            return true;
        }
        let has_constant =
            || polynomial.terms().iter().any(|(_, powers)| powers[..count].iter().all(|&p| p == 0));
        self.problem.non_negative && has_constant() && {
            let sign = self.short.sign(&polynomial.to_expr());
            sign.is_not_negative() || sign.is_not_positive()
        }
    }

    /// The best equation that is linear in an unknown, and that unknown.
    fn pivot(&self, case: &Case) -> Option<(usize, usize)> {
        let choices = case.equations.iter().enumerate().flat_map(|(place, equation)| {
            let unknowns = self.unknowns_of(&equation.polynomial);
            let settles = unknowns.len() == 1;
            let linear =
                unknowns.into_iter().filter(|&unknown| equation.polynomial.degree(unknown) == 1);
            linear.map(move |unknown| {
                let keep = self.problem.keep;
                let kept =
                    keep.iter().position(|&k| k == unknown).map_or(0, |rank| keep.len() - rank);
                let slope = &equation.polynomial.coefficient(unknown, 1);
                let rank = (
                    !settles,
                    kept,
                    equation.owner != Some(unknown),
                    self.unknowns_of(slope).len(),
                );
                ((rank, equation.polynomial.term_count()), (place, unknown))
            })
        });
        choices.min_by_key(|(rank, _)| *rank).map(|(_, choice)| choice)
    }

    fn eliminate(&mut self, mut case: Case, place: usize, unknown: usize) -> Exact<Vec<Case>> {
        let parts = case.equations.remove(place).polynomial.coefficients(unknown);
        let (offset, slope) = (&parts[0], &parts[1]);
        let mut cases = Vec::new();
        if !self.never_vanishes(slope) {
            let mut degenerate = case.clone();
            let both = [slope, offset].map(|part| Equation {
                polynomial: part.clone(),
                owner: None,
                irreducible: false,
            });
            degenerate.equations.extend(both);
            cases.push(degenerate);
            case.nonzero.push(slope.clone());
        }
        let value = RationalFunction::new(offset.negated(), slope.clone())?;
        for equation in
            case.equations.iter_mut().filter(|equation| equation.polynomial.contains(unknown))
        {
            equation.polynomial =
                equation.polynomial.substitute(unknown, &value)?.numerator().clone();
            equation.irreducible = false;
        }
        for polynomial in case.nonzero.iter_mut().filter(|polynomial| polynomial.contains(unknown))
        {
            *polynomial = polynomial.substitute(unknown, &value)?.numerator().clone();
        }
        case.solved.push((unknown, value));
        if !case.nonzero.iter().any(Polynomial::is_zero) {
            case.nonzero.retain(|polynomial| !self.unknowns_of(polynomial).is_empty());
            cases.insert(0, case);
        }
        Ok(cases)
    }

    fn finish(&mut self, case: Case) -> Exact<()> {
        let mut root = None;
        if let Some(first) = case.equations.first() {
            let [unknown] = self.unknowns_of(&first.polynomial)[..] else {
                return Err(Failure::GaveUp);
            };
            for other in &case.equations[1..] {
                if self.unknowns_of(&other.polynomial) != [unknown] {
                    return Err(Failure::GaveUp);
                }
                if other.polynomial.divide_exactly(&first.polynomial)?.is_none() {
                    return Ok(());
                }
            }
            root = Some((
                unknown,
                first
                    .polynomial
                    .coefficients(unknown)
                    .iter()
                    .rev()
                    .map(Polynomial::to_expr)
                    .collect(),
            ));
        }
        let count = self.problem.unknowns.len();
        let mut values: Vec<RationalFunction> =
            (0..count).map(|unknown| self.ring.variable(unknown).into()).collect();
        for (index, (unknown, value)) in case.solved.iter().enumerate().rev() {
            let mut value = value.clone();
            for (later, _) in &case.solved[index + 1..] {
                if value.contains(*later) {
                    value = value.substitute(*later, &values[*later])?;
                }
            }
            values[*unknown] = value;
        }
        let values: Vec<Expr> =
            values.iter().map(RationalFunction::to_factored_expr).collect::<Exact<_>>()?;
        if self.problem.non_negative
            && values.iter().any(|v| !v.is_zero() && self.short.sign(v).is_not_positive())
        {
            return Ok(());
        }
        let is_free = |unknown: &usize| {
            case.solved.iter().all(|(other, _)| other != unknown)
                && root.as_ref().is_none_or(|(other, _)| other != unknown)
        };
        let free = (0..count).filter(is_free).collect();
        self.branches.push(Branch { values, root, free });
        Ok(())
    }
}

/// One case for each factor of the equation at `place`, in which the earlier factors are not zero.
fn split(case: &Case, place: usize, factors: Vec<Polynomial>) -> Vec<Case> {
    let one = |(index, factor): (usize, &Polynomial)| {
        let mut case = case.clone();
        case.equations[place].polynomial = factor.clone();
        case.nonzero.extend_from_slice(&factors[..index]);
        case
    };
    factors.iter().enumerate().map(one).collect()
}
