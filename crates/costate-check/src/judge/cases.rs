//! An optimal control given by cases.

use costate_algebra::{Expr, Symbol};
use costate_model::notation::{Comparison, Kind};
use costate_model::{Diagnostic, Span};

use super::question::{Intent, Question};
use super::{Judge, together};
use crate::facts::Facts;
use crate::formula::Formula;
use crate::read::shapes::Case;
use crate::read::tokens::{self, COMMA};
use crate::sample::Sample;
use crate::view::View;
use crate::{Basis, Cause, Fault, Obstacle, Verdict};

/// One line: its value, and comparisons that must all hold.
struct Branch {
    value: Result<Formula, Diagnostic>,
    tests: Vec<(Formula, Comparison, Formula)>,
}

impl Judge<'_> {
    /// The formula between the bounds is judged as usual. Which case applies is tried at points.
    pub(super) fn by_cases(
        &self,
        at: usize,
        index: usize,
        cases: &[Case],
        span: Span,
    ) -> Option<Verdict> {
        let branches: Vec<Branch> =
            match cases.iter().map(|case| self.branch(at, index, case, span)).collect() {
                Ok(branches) => branches,
                Err(error) => return Some(Verdict::Unreadable(error)),
            };
        let Some(optimum) = self.optimum(index) else {
            return Some(Verdict::Undecided(Obstacle::GaveUp));
        };
        let root = self.facts.stationary(index, &self.world).map(|root| self.facts.expand(&root));
        let values = branches.iter().filter_map(|branch| branch.value.as_ref().ok());
        let inner = values
            .filter(|value| root.is_some() && Facts::holds_any(&value.value, &self.facts.costates));
        let mut verdict = together(
            inner
                .filter_map(|value| self.unclamped(index, value))
                .chain([Verdict::Correct(Basis::Numerical, Vec::new())]),
        )?;
        if let Verdict::Wrong(fault) = &mut verdict {
            fault.expected = optimum.clone();
        }
        if !verdict.is_correct() {
            return Some(verdict);
        }
        let trial = Trial {
            control: &self.facts.controls[index],
            root,
            optimum: self.facts.expand(&optimum),
            branches: &branches,
        };
        Some(self.wrong_case(index, &trial, optimum).unwrap_or(verdict))
    }

    /// The verdict if the wrong case applies at some point, both at the model's values and at others.
    fn wrong_case(&self, index: usize, trial: &Trial, optimum: Expr) -> Option<Verdict> {
        let plain = View::new(&self.facts.sampler);
        let views = [plain.and(&self.allowances.values, None), plain];
        let mut failures = views.iter().map(|view| {
            view.samples().find_map(|sample| {
                trial.failure(view, &sample).map(|branch| (view, sample, branch))
            })
        });
        failures.next()??;
        let (view, sample, branch) = failures.next()??;
        let claimed = match &branch.value {
            Ok(value) if value.unknown().next().is_none() => trial.value(value),
            Ok(value) => {
                return value.unknown().next().map(|(_, error)| Verdict::Unreadable(error.clone()));
            }
            Err(error) => return Some(Verdict::Unreadable(error.clone())),
        };
        let counterexample = view.counterexample(&claimed, &trial.optimum, &sample);
        let mut fault = Fault::of_method(optimum, vec![Cause::WrongCase], counterexample);
        if let Some(found) = self.slip_in_conditions(index, trial.branches, trial.root.as_ref()) {
            (fault.causes, fault.slips, fault.corrected) =
                (found.causes, found.slips, found.corrected);
        }
        Some(Verdict::Wrong(Box::new(fault)))
    }

    fn branch(
        &self,
        at: usize,
        index: usize,
        case: &Case,
        span: Span,
    ) -> Result<Branch, Diagnostic> {
        let read = |tokens| {
            self.read(tokens::trim(tokens), at)
                .map(|formula| self.with_bounds(formula, index, None))
        };
        let known = |tokens| {
            read(tokens).and_then(|f| {
                f.unknown().next().map(|(_, error)| error.clone()).map_or(Ok(f.clone()), Err)
            })
        };
        let condition = &case.condition;
        let parts = tokens::split(condition, |at| {
            condition[at].kind == Kind::Other(';')
                || condition[at].kind == COMMA && !tokens::is_decimal_comma(condition, at)
        });
        let mut tests = Vec::new();
        for part in parts.into_iter().filter(|part| !part.is_empty()) {
            let signs: Vec<Comparison> =
                tokens::outermost(part).filter_map(|at| tokens::comparison(&part[at])).collect();
            if signs.is_empty() {
                return Err(Diagnostic::error("a condition of these cases compares nothing")
                    .at(self.derivation.source, span));
            }
            let sides = tokens::split(part, |at| tokens::comparison(&part[at]).is_some());
            for (pair, sign) in sides.windows(2).zip(signs) {
                tests.push((known(pair[0])?, sign, known(pair[1])?));
            }
        }
        Ok(Branch { value: read(case.value), tests })
    }

    /// A small slip in a formula that a condition tests: the stationary value or the switching function.
    fn slip_in_conditions(
        &self,
        index: usize,
        branches: &[Branch],
        root: Option<&Expr>,
    ) -> Option<Box<Fault>> {
        let gradient = self.gradient(index)?;
        let question = Question::any_of(
            root.cloned().into_iter().chain([gradient.clone(), gradient.negate_terms()]),
        );
        let tested = branches
            .iter()
            .flat_map(|branch| &branch.tests)
            .flat_map(|(left, _, right)| [left, right]);
        tested.filter(|formula| Facts::holds_any(&formula.value, &self.facts.costates)).find_map(
            |formula| match self.verdict(formula, &question.clone().with_intent(Intent::Plain))? {
                Verdict::Wrong(fault) if !fault.slips.is_empty() => Some(fault),
                _ => None,
            },
        )
    }
}

struct Trial<'t> {
    control: &'t Symbol,
    root: Option<Expr>,
    optimum: Expr,
    branches: &'t [Branch],
}

impl Trial<'_> {
    /// In a formula, the control is its stationary value; inside ∂H/∂u, it is the optimum.
    fn value(&self, formula: &Formula) -> Expr {
        let is_gradient = formula.readings().any(|reading| !reading.made_up.is_empty());
        formula.value.with(
            self.control,
            self.root.as_ref().filter(|_| !is_gradient).unwrap_or(&self.optimum),
        )
    }

    /// A case that applies at a point and does not give the optimum; if none applies, the first.
    fn failure(&self, view: &View, sample: &Sample) -> Option<&Branch> {
        let number = |expr: &Expr| sample.enclose(&view.apply(expr));
        let holds = |(left, sign, right): &(Formula, Comparison, Formula)| {
            let gap = number(&(self.value(left) - self.value(right)));
            match sign {
                Comparison::Below => !gap.contains_zero() && gap.to_f64() < 0.0,
                Comparison::Above => !gap.contains_zero() && gap.to_f64() > 0.0,
                Comparison::Unequal => !gap.contains_zero(),
                _ => gap.contains_zero(),
            }
        };
        let optimum = Some(number(&self.optimum)).filter(|optimum| optimum.is_finite())?;
        let is_right = |branch: &Branch| {
            branch.value.as_ref().is_ok_and(|value| number(&self.value(value)).overlaps(&optimum))
        };
        let mut applying: Vec<&Branch> = self
            .branches
            .iter()
            .filter(|b| !b.tests.is_empty() && b.tests.iter().all(holds))
            .collect();
        if applying.is_empty() {
            applying.extend(self.branches.iter().filter(|branch| branch.tests.is_empty()));
        }
        match applying[..] {
            [] => self.branches.iter().find(|branch| !is_right(branch)),
            _ => applying.into_iter().find(|branch| !is_right(branch)),
        }
    }
}
