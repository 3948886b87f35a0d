//! Eigenvalues, as formulas or as numbers.

use costate_algebra::{Expr, Symbol, Univariate};
use costate_model::Diagnostic;
use costate_model::notation::{Kind, Token};

use super::derivatives::is_zero;
use super::question::{Intent, Question};
use super::spectrum::{Candidate, LEADS, VARIABLES};
use super::views::Place;
use super::{Judge, together};
use crate::facts::{Facts, Polynomial};
use crate::formula::Formula;
use crate::read::{Head, Side, spelt};
use crate::sample::{BITS, Sample};
use crate::view::View;
use crate::{Basis, Obstacle, Topic, Verdict};

impl Judge<'_> {
    /// `λ_1 = −μ`, `λ_{2,3} = (−a ± √Δ)/2`, `λ = −0.1 ± 0.3i`.
    pub(super) fn eigenvalue(&mut self, at: usize) -> Option<()> {
        let (facts, statement) = (self.facts, self.statement(at));
        let is_label = |side: &&Side| self.labels_eigenvalue(at, side);
        let sides: Vec<&Side> = statement.sides.iter().skip_while(is_label).collect();
        let first =
            self.read_branches(at, sides.first().filter(|_| sides.len() < statement.sides.len())?);
        let moves = |f: &Formula| {
            !f.is_starred()
                && f.main().names().any(|name| {
                    facts.states.contains(name)
                        || facts.costates.contains(name)
                        || *name == facts.model.time.symbol
                })
        };
        let is_led = statement.is_led_by(&LEADS)
            || self.claims.last().is_some_and(|claim| {
                matches!(
                    claim.subject.topic,
                    Topic::Eigenvalue | Topic::Characteristic | Topic::Jacobian
                )
            });
        let has_costate =
            first.iter().flatten().any(|f| Facts::holds_any(&f.value, &facts.costates))
                || first.is_err() && self.derivation.mentions_costate(at);
        if has_costate || first.iter().flatten().any(moves) && !statement.is_led_by(&LEADS) {
            return None;
        }
        let intent = if is_led || facts.model.epidemic.is_some() && !statement.inline {
            Intent::Plain
        } else {
            Intent::Possible
        };
        let judge = |judge: &Self, side: &Side| match judge.read_branches(at, side) {
            Ok(formulas) => together(
                formulas.iter().filter_map(|formula| judge.judge_eigenvalue(at, formula, intent)),
            ),
            Err(error) => (intent == Intent::Plain).then_some(Verdict::Unreadable(error)),
        };
        self.steps(at, Topic::Eigenvalue.of([]), &sides, &judge)
    }

    /// Whether a side is a name such as `λ_2`.
    fn labels_eigenvalue(&self, at: usize, side: &Side) -> bool {
        let head = Head::of(&side.tokens).filter(|head| head.is_name() && head.mark.is_none());
        head.is_some_and(|head| {
            let (letter, subscript) = head.stem();
            let is_usual = letter == "lambda"
                || VARIABLES.contains(&letter) && self.statement(at).is_led_by(&LEADS);
            is_usual
                && !self.is_model_name(&head.name)
                && subscript.chars().all(|c| c.is_ascii_digit())
        })
    }

    fn read_branches(&self, at: usize, side: &Side) -> Result<Vec<Formula>, Diagnostic> {
        branches(&side.tokens).iter().map(|tokens| self.read(tokens, at)).collect()
    }

    fn judge_eigenvalue(&self, at: usize, formula: &Formula, intent: Intent) -> Option<Verdict> {
        let imaginary = formula.main().names().find(|name| {
            ["i", "j"].contains(&name.name()) && formula.value.is_sum() || name.name() == "i"
        });
        let imaginary =
            imaginary.filter(|name| !self.facts.model.declared().any(|declared| declared == *name));
        let unit = Symbol::new("?i");
        let formula = &imaginary
            .map_or_else(|| formula.clone(), |name| formula.with_meaning(name, &Expr::from(&unit)));
        let is_number =
            formula.value.symbols().iter().all(|name| *name == unit) && formula.has_values();
        let mut questions = Vec::new();
        for candidate in self.candidates(at, formula.is_starred()) {
            let mut question = Question::any_of([])
                .at(vec![candidate.place.clone()])
                .with_intent(Intent::Possible);
            let roots = if is_number {
                self.numerical_roots(formula, &question, &candidate, &unit)
            } else {
                candidate.factors.iter().flat_map(Polynomial::roots).collect()
            };
            question.truths =
                roots.into_iter().map(|root| (root, candidate.proviso.clone())).collect();
            let linear = [Expr::one(), -&formula.value];
            let holds = self
                .verdict(formula, &question)
                .or_else(|| (!is_number).then(|| self.divides(formula, &linear, &candidate))?);
            match holds {
                Some(Verdict::Correct(_, provisos)) if is_number => {
                    return Some(Verdict::Correct(Basis::Digits, provisos));
                }
                Some(verdict) => return Some(verdict),
                None => {}
            }
            questions.extend((!question.truths.is_empty()).then_some(question));
        }
        let Some(question) = questions.into_iter().next() else {
            return (intent == Intent::Plain).then_some(Verdict::Undecided(Obstacle::GaveUp));
        };
        self.verdict(formula, &self.nearest_first(formula, question.with_intent(intent)))
    }

    /// `tr(J) = …` and `det(J) = …`: the sum and the product of the eigenvalues, or of a block's.
    pub(super) fn trace_or_determinant(&mut self, at: usize) -> Option<()> {
        let (first, rest) = self.statement(at).sides[0].tokens.split_first()?;
        let operator = match &first.kind {
            Kind::Command(name) => name.to_lowercase(),
            _ => first
                .word()
                .filter(|word| self.is_unknown(word) || !rest.is_empty())?
                .to_lowercase(),
        };
        let name = ["trace", "det"]
            .into_iter()
            .find(|name| operator == *name || operator == "tr" && *name == "trace")?;
        let sides: Vec<&Side> =
            self.right(at).into_iter().filter(|side| !is_zero(&side.tokens)).collect();
        let last = self
            .read_known(&sides.last()?.tokens, at)
            .filter(|_| spelt(rest).starts_with('J') && !spelt(rest).contains('-'))?;
        let ask = |candidate: Candidate| {
            let degrees = (self.facts.states.len().min(2)..=self.facts.states.len()).rev();
            let blocks = degrees
                .flat_map(|degree| Polynomial::divisors(&candidate.factors, degree, &Expr::one()));
            let value = |(block, _): (Polynomial, Expr)| {
                let place = if name == "det" { block.degree() } else { 1 };
                &block.0[place] * Expr::integer(-1).powi(place as i64)
            };
            Question::any_of(blocks.map(value).take(40)).at(vec![candidate.place])
        };
        let questions: Vec<Question> = self
            .candidates(at, last.is_starred())
            .filter(|c| c.proviso.is_none())
            .map(ask)
            .collect();
        let holds = |question: &&Question| {
            self.verdict(&last, &(*question).clone().with_intent(Intent::Possible)).is_some()
        };
        let question = questions.iter().find(holds).or(questions.first())?;
        self.chain(
            at,
            Topic::Coefficient.of([&Symbol::new(name)]),
            &sides,
            &self.nearest_first(&last, question.clone()),
        )
    }

    /// The eigenvalues at the model's values, at each equilibrium that a candidate stands for.
    fn numerical_roots(
        &self,
        formula: &Formula,
        question: &Question,
        candidate: &Candidate,
        unit: &Symbol,
    ) -> Vec<Expr> {
        let facts = self.facts;
        let at_point = |view: &View, point: &Sample| -> Option<Vec<Expr>> {
            let number = |c: &Expr| {
                Some(view.apply(c))
                    .filter(|c| c.symbols().iter().all(|name| facts.states.contains(name)))
                    .filter(|c| c.is_constant() || matches!(candidate.place, Place::Equilibrium))
                    .and_then(|c| point.enclose(&c).midpoint())
            };
            let mut roots = Vec::new();
            for factor in &candidate.factors {
                let coefficients: Vec<_> =
                    factor.0.iter().rev().map(number).collect::<Option<_>>()?;
                for root in Univariate::new(&coefficients).complex_roots(BITS / 4).ok()? {
                    roots.push(
                        Expr::from_f64(root.re.to_f64())?
                            + Expr::from_f64(root.im.to_f64())? * Expr::from(unit),
                    );
                }
            }
            Some(roots)
        };
        let views = self.views(&[(formula, question)], &candidate.place);
        let in_view = |view: &View| {
            let sample = facts.sampler.sample(0);
            let points = if matches!(candidate.place, Place::Equilibrium) {
                facts.equilibria(view, &sample).unwrap_or_default()
            } else {
                vec![sample]
            };
            points.iter().filter_map(|point| at_point(view, point)).flatten().collect::<Vec<_>>()
        };
        views.iter().filter(|view| view.rounds).flat_map(in_view).collect()
    }
}

/// A side with `±` as its two readings.
fn branches(side: &[Token]) -> Vec<Vec<Token>> {
    let with = |sign: Kind| {
        side.iter()
            .map(|token| {
                if token.kind == Kind::Other('±') {
                    Token::new(sign.clone(), token.span)
                } else {
                    token.clone()
                }
            })
            .collect()
    };
    if side.iter().any(|token| token.kind == Kind::Other('±')) {
        vec![with(Kind::Plus), with(Kind::Minus)]
    } else {
        vec![side.to_vec()]
    }
}
