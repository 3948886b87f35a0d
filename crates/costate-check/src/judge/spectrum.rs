//! Characteristic polynomials and their coefficients.

use costate_algebra::{Budget, Expr, Symbol, Truth};
use costate_model::notation::{Bracket, Form, Kind, Tree};

use super::Judge;
use super::derivatives::is_zero;
use super::question::{Intent, Question};
use super::views::Place;
use crate::facts::{Facts, Polynomial, Rows, at_point};
use crate::formula::{Formula, as_written};
use crate::read::{Head, Side};
use crate::{Basis, Obstacle, Proviso, Topic, Verdict};

/// What the variable of a characteristic polynomial is called.
pub(super) const VARIABLES: [&str; 12] =
    ["lambda", "x", "s", "z", "r", "xi", "psi", "chi", "X", "Lambda", "omega", "eta"];
pub(super) const LEADS: [&str; 5] = ["eigen", "characteristic", "karakteristik", "roots", "akar"];

/// A matrix whose spectrum may be meant.
pub(super) struct Candidate {
    pub factors: Vec<Polynomial>,
    pub place: Place,
    pub proviso: Option<Proviso>,
}

impl Candidate {
    fn question<'q>(&self, truths: impl IntoIterator<Item = Expr>) -> Question<'q> {
        Question {
            truths: truths.into_iter().map(|truth| (truth, self.proviso.clone())).collect(),
            ..Question::any_of([]).at(vec![self.place.clone()])
        }
    }
}

impl Judge<'_> {
    /// The matrices that a statement may be about, the likeliest first, each worked out when asked for.
    pub(super) fn candidates(
        &self,
        at: usize,
        is_starred: bool,
    ) -> impl Iterator<Item = Candidate> {
        let facts = self.facts;
        let free = move |rows: Rows| Some(at_point(&rows, &facts.disease_free(&self.world)?));
        let build = move |kind: usize| {
            let (rows, place, proviso): (Rows, _, _) = match kind {
                0 => (free(facts.jacobian(&self.world))?, Place::DiseaseFree, None),
                1 => (facts.jacobian(&self.world), Place::Anywhere, None),
                2 => (
                    self.next_generation(&self.world)?,
                    Place::DiseaseFree,
                    Some(Proviso::NextGeneration),
                ),
                _ => (facts.jacobian(&self.world), Place::Equilibrium, None),
            };
            Some(Candidate { factors: facts.factors(rows)?, place, proviso })
        };
        let recent = self.claims.iter().rev().find_map(|claim| {
            match (claim.subject.topic, &claim.verdict) {
                (Topic::Endemic, _) => Some(true),
                (Topic::DiseaseFree | Topic::R0, _) => Some(false),
                (Topic::Jacobian | Topic::Characteristic, Verdict::Correct(_, provisos)) => {
                    Some(!provisos.contains(&Proviso::DiseaseFree))
                }
                _ => None,
            }
        });
        let statement = self.statement(at);
        let is_endemic = !statement.is_led_by(&super::equilibrium::DISEASE_FREE)
            && (is_starred || statement.is_led_by(&["endemi"]) || recent == Some(true));
        if is_endemic { [1, 3, 0, 2] } else { [0, 2, 1, 3] }.into_iter().filter_map(build)
    }

    /// The variable of a formula that may be a characteristic polynomial, and its coefficients from
    /// the highest power.
    fn polynomial(&self, formula: &Formula) -> Option<(Symbol, Vec<Expr>)> {
        let mut unknown = formula.unknown().map(|(name, _)| name);
        let variable = unknown.next().filter(|name| VARIABLES.contains(&name.name()))?;
        let is_polynomial = unknown.all(|name| name == variable)
            && !Facts::holds_any(&formula.value, &self.facts.costates);
        let coefficients = in_powers(&formula.value, variable, self.facts.states.len())
            .filter(|all| is_polynomial && all.len() > 1)?;
        Some((variable.clone(), coefficients))
    }

    /// `(λ + μ)(λ² + a₁ λ + a₂) = 0`, or `P(λ) = …`.
    pub(super) fn characteristic(&mut self, at: usize) -> Option<()> {
        let statement = self.statement(at);
        let names_it = |side: &Side| {
            Head::of(&side.tokens).is_some_and(|head| !head.argument.is_empty())
                || self.derivation.is_generic(&side.tokens)
        };
        let first = &statement.sides[0];
        let has_bars = first.tokens.iter().any(|token| {
            matches!(token.kind, Kind::Other('|') | Kind::Begin(_))
                || token.kind == Kind::Open(Bracket::Bars)
        });
        let is_equation = statement.sides.iter().any(|side| is_zero(&side.tokens));
        let read = |side: &&Side| {
            let formula =
                self.read(&side.tokens, at).ok().filter(|_| Head::of(&side.tokens).is_none())?;
            Some((side.span, self.polynomial(&formula)?, formula))
        };
        let sides: Vec<&Side> = statement.sides.iter().collect();
        let polynomials: Vec<_> = sides
            .iter()
            .filter_map(read)
            .filter(|_| is_equation || has_bars || names_it(first))
            .collect();
        let mut steps = Vec::new();
        for (span, (variable, coefficients), formula) in polynomials {
            let is_plain =
                variable.name() == "lambda" && !statement.inline || statement.is_led_by(&LEADS);
            let formula = formula.with_meaning(&variable, &Expr::from(&variable));
            let verdict = self.judge_polynomial(
                at,
                formula,
                &variable,
                &coefficients,
                if is_plain { Intent::Plain } else { Intent::Possible },
            );
            steps.extend(verdict.map(|verdict| (span, verdict)));
        }
        self.record_steps(at, Topic::Characteristic.of([]), steps)
    }

    fn judge_polynomial(
        &mut self,
        at: usize,
        mut formula: Formula,
        variable: &Symbol,
        coefficients: &[Expr],
        intent: Intent,
    ) -> Option<Verdict> {
        let power = Expr::from(variable);
        let whole = |candidate: &Candidate| {
            let divisors = Polynomial::divisors(&candidate.factors, coefficients.len() - 1, &power);
            candidate.question(divisors.into_iter().map(|(_, written)| &coefficients[0] * written))
        };
        let mut tried: Vec<Candidate> = Vec::new();
        let mut holds = None;
        for candidate in self.candidates(at, formula.is_starred()) {
            holds = self
                .verdict(&formula, &whole(&candidate).with_intent(Intent::Possible))
                .or_else(|| self.divides(&formula, coefficients, &candidate));
            tried.push(candidate);
            if holds.is_some() {
                break;
            }
        }
        let named = named_coefficients(&formula, variable, self.facts.states.len());
        if let Some(verdict) = holds {
            for (name, place, _) in named.iter().flatten() {
                let span = self.statement(*place).span;
                self.record(*place, Topic::Coefficient.of([name]), span, verdict.clone());
            }
            return Some(verdict);
        }
        if intent != Intent::Plain || tried.is_empty() {
            return (intent == Intent::Plain).then_some(Verdict::Undecided(Obstacle::GaveUp));
        }
        let likeliest = self.judge_coefficients(&named, &mut formula, &tried, &power);
        let has_divisor = |candidate: &&Candidate| !whole(candidate).truths.is_empty();
        let candidate = tried[likeliest..].iter().chain(&tried).find(has_divisor)?;
        let question = self.nearest_first(&formula, whole(candidate));
        self.verdict(&formula, &question)
    }

    /// Judges the named coefficients of a wrong polynomial, and gives them their true values in it.
    /// The result is the index of the candidate that they belong to.
    fn judge_coefficients(
        &mut self,
        named: &[Vec<Named>],
        formula: &mut Formula,
        candidates: &[Candidate],
        power: &Expr,
    ) -> usize {
        let mut likeliest = 0;
        for group in named {
            let Some((best, truths)) = self.closest_factor(group, formula, candidates, power)
            else {
                continue;
            };
            likeliest = best;
            for ((name, place, _), truth) in group.iter().zip(truths) {
                let question = candidates[best].question([truth.clone()]);
                self.chain(*place, Topic::Coefficient.of([name]), &self.right(*place), &question);
                *formula = formula.with_meaning(name, &truth);
            }
        }
        likeliest
    }

    /// Whether a polynomial divides the characteristic one at an equilibrium, where more factors
    /// may split off than do in general.
    pub(super) fn divides(
        &self,
        formula: &Formula,
        coefficients: &[Expr],
        candidate: &Candidate,
    ) -> Option<Verdict> {
        let monic = Polynomial(coefficients.iter().map(|c| c / &coefficients[0]).collect());
        let remainder = monic.remainder_of(&candidate.factors);
        let spread = Expr::sum(
            remainder.iter().enumerate().map(|(place, c)| c * Expr::named(&format!("?{place}"))),
        );
        let question = Question::new(&formula.value + spread)
            .at(vec![candidate.place.clone()])
            .with_intent(Intent::Possible);
        self.verdict(formula, &question)
            .filter(|verdict| !matches!(verdict, Verdict::Correct(Basis::Digits, _)))
    }

    /// The candidate with a factor that most of some named coefficients belong to, and their true values.
    fn closest_factor(
        &self,
        group: &[Named],
        formula: &Formula,
        candidates: &[Candidate],
        power: &Expr,
    ) -> Option<(usize, Vec<Expr>)> {
        let factor = &group.first()?.2;
        let formulas: Vec<Formula> = group
            .iter()
            .map(|(_, place, _)| self.read_known(&self.statement(*place).sides[1].tokens, *place))
            .collect::<Option<_>>()?;
        let leading = factor.coefficients[0].substitute(|name| Some(formula.value_of(name)));
        let mut best: Option<(usize, usize, Vec<Expr>)> = None;
        for (index, candidate) in candidates.iter().enumerate() {
            for (divisor, _) in
                Polynomial::divisors(&candidate.factors, factor.coefficients.len() - 1, power)
            {
                let truths: Vec<Expr> = group
                    .iter()
                    .map(|(_, _, slot)| &divisor.0[slot.place] * &leading / &slot.scale)
                    .collect();
                let questions: Vec<Question> = truths
                    .iter()
                    .map(|truth| Question::new(truth.clone()).at(vec![candidate.place.clone()]))
                    .collect();
                let entries: Vec<_> = formulas.iter().zip(&questions).collect();
                let score = self
                    .best_views(&entries)
                    .first()
                    .map_or(0, |view| 1 + self.score(&entries, view));
                if best.as_ref().is_none_or(|(most, ..)| score > *most) {
                    best = Some((score, index, truths));
                }
            }
        }
        best.map(|(_, index, truths)| (index, truths))
    }

    /// The question with its truths in the order of their distance from a formula, at one point.
    pub(super) fn nearest_first<'q>(
        &self,
        formula: &Formula,
        mut question: Question<'q>,
    ) -> Question<'q> {
        let views = self.best_views(&[(formula, &question)]);
        let is_number = formula.value.is_constant();
        let view = views.iter().find(|view| view.rounds == is_number).or(views.first());
        if let Some((view, sample)) =
            view.and_then(|view| Some((view, view.samples().take(2).last()?)))
        {
            let own = view.apply(&formula.value);
            let distance = |truth: &Expr| {
                let truth = view.apply(truth);
                let foreign = truth.symbols().iter().filter(|name| !own.contains(name)).count()
                    + own.symbols().iter().filter(|name| !truth.contains(name)).count();
                foreign as f64
                    + (sample.evaluate(&truth) - sample.evaluate(&own)).abs().min(1e6) * 1e-7
            };
            question.truths.sort_by(|a, b| distance(&a.0).total_cmp(&distance(&b.0)));
        }
        question
    }
}

/// Where a named coefficient stands in its factor.
#[derive(Clone)]
struct Slot {
    /// The factor's coefficients from the highest power, in the user's names.
    coefficients: Vec<Expr>,
    place: usize,
    /// What multiplies the name there.
    scale: Expr,
}

/// An abbreviation, the statement that defines it, and its slot.
type Named = (Symbol, usize, Slot);

/// For each factor of a polynomial, the abbreviations that are whole coefficients of it.
fn named_coefficients(formula: &Formula, variable: &Symbol, most: usize) -> Vec<Vec<Named>> {
    let tree = formula.main().tree.bare();
    let factors = if matches!(tree.form, Form::Product(_)) { tree.children() } else { vec![tree] };
    let group = |factor: &Tree| {
        let coefficients =
            in_powers(&as_written(factor), variable, most).filter(|all| all.len() > 2)?;
        let named = |(place, coefficient): (usize, &Expr)| {
            let (_, rest) = coefficient.split_coefficient();
            let name = rest.as_symbol().filter(|name| {
                coefficients.iter().filter(|other| other.contains(name)).count() == 1
            })?;
            let part = formula.parts.iter().find(|part| part.name.as_ref() == Some(name))?;
            Some((
                name.clone(),
                part.statement,
                Slot { coefficients: coefficients.clone(), place, scale: coefficient / &rest },
            ))
        };
        Some(coefficients.iter().enumerate().filter_map(named).collect())
    };
    factors.into_iter().filter_map(group).collect()
}

/// The coefficients from the highest power, by Taylor's formula, so that nothing is multiplied out.
fn in_powers(polynomial: &Expr, variable: &Symbol, most: usize) -> Option<Vec<Expr>> {
    let (mut derivative, mut coefficients) = (polynomial.clone(), Vec::new());
    while !derivative.is_zero() {
        if coefficients.len() > most || derivative.size() > 200_000 {
            return None;
        }
        coefficients
            .push(Some(derivative.with(variable, &Expr::zero())).filter(|c| !c.is_undefined())?);
        derivative = derivative.derivative(variable) / Expr::integer(coefficients.len() as i64);
    }
    while coefficients.pop_if(|last| last.vanishes(Budget::default()) == Truth::True).is_some() {}
    coefficients.reverse();
    Some(coefficients)
}
