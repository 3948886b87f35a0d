//! The senses in which two formulas can be equal, and the comparison itself.

use std::rc::Rc;

use costate_algebra::{Ball, Budget, Expr, Rational, Symbol, Truth};
use costate_model::notation::{Form, Numeral};
use rustc_hash::FxHashMap;

use crate::formula::Formula;
use crate::sample::{BITS, Sample, Sampler};
use crate::{Basis, Counterexample, Proviso};

/// The seeded points at which a claim is tried when algebra does not settle it.
pub(crate) const SAMPLES: u64 = 48;

/// Values for some names.
pub(crate) type Setting = FxHashMap<Symbol, Expr>;

/// What is assumed while two formulas are compared.
#[derive(Clone)]
pub(crate) struct View {
    sampler: Rc<Sampler>,
    /// Substitutions, made in turn on both formulas.
    lens: Vec<Rc<Setting>>,
    /// The only points at which they must agree. Without these, they must agree everywhere.
    pub points: Option<Vec<Sample>>,
    /// Whether printed numbers may be rounded.
    pub rounds: bool,
    pub provisos: Vec<Proviso>,
}

/// The result of a comparison.
pub(crate) enum Agreement {
    Equal(Basis),
    Different(Sample),
    Unknown,
}

impl Agreement {
    pub fn basis(&self) -> Option<Basis> {
        match self {
            Self::Equal(basis) => Some(*basis),
            _ => None,
        }
    }
}

impl View {
    pub fn new(sampler: &Rc<Sampler>) -> Self {
        Self {
            sampler: sampler.clone(),
            lens: Vec::new(),
            points: None,
            rounds: false,
            provisos: Vec::new(),
        }
    }

    /// This view with one more substitution.
    pub fn and(&self, setting: &Rc<Setting>, proviso: Option<Proviso>) -> Self {
        let mut view = self.clone();
        view.lens.push(setting.clone());
        view.provisos.extend(proviso);
        view
    }

    pub fn at(&self, points: Vec<Sample>) -> Self {
        Self { points: Some(points), ..self.clone() }
    }

    pub fn apply(&self, expr: &Expr) -> Expr {
        self.lens.iter().fold(expr.clone(), |expr, setting| {
            expr.substitute(|symbol| setting.get(symbol).cloned())
        })
    }

    /// The points at which formulas are compared, the first with the shortest values.
    pub fn samples(&self) -> Box<dyn Iterator<Item = Sample> + '_> {
        match &self.points {
            Some(points) => Box::new(points.iter().cloned()),
            None => Box::new((0..SAMPLES).map(|seed| self.sampler.sample(seed))),
        }
    }

    /// Whether the two differ at the first points. It is much cheaper than [`Self::compare`].
    pub fn is_near(&self, claim: &Formula, truth: &Expr) -> bool {
        let (claim, slack) = self.loosened(claim);
        let (claim, truth) = (self.apply(&claim), self.apply(truth));
        let meets = |sample: Sample| {
            let (a, b) = (sample.with(slack.clone()).enclose(&claim), sample.enclose(&truth));
            a.is_finite() && b.is_finite() && a.overlaps(&b)
        };
        claim == truth || self.samples().take(2).all(meets)
    }

    pub fn compare(&self, claim: &Formula, truth: &Expr) -> Agreement {
        let exactly = self.compare_values(&claim.value, truth);
        if !self.rounds || exactly.basis().is_some() || !self.is_near(claim, truth) {
            return exactly;
        }
        Agreement::Equal(Basis::Digits)
    }

    pub fn compare_values(&self, claim: &Expr, truth: &Expr) -> Agreement {
        let (claim, truth) = (self.apply(claim), self.apply(truth));
        if truth.is_undefined() {
            return Agreement::Unknown;
        }
        if claim == truth {
            return Agreement::Equal(Basis::Exact);
        }
        let (mut agreeing, mut valueless) = (0, None);
        for (tried, sample) in self.samples().enumerate() {
            let (a, b) = (sample.enclose(&claim), sample.enclose(&truth));
            match (a.is_finite(), b.is_finite()) {
                (true, true) if !a.overlaps(&b) => return Agreement::Different(sample),
                (true, true) => {
                    agreeing +=
                        usize::from(a.radius() + b.radius() <= 1e-20 * b.to_f64().abs().max(1.0))
                }
                (false, true) => valueless = valueless.or(Some(sample)),
                _ => {}
            }
            if tried == 0 && claim.equals(&truth, Budget::default()) == Truth::True {
                return Agreement::Equal(Basis::Exact);
            }
        }
        match valueless {
            _ if agreeing >= self.points.as_ref().map_or(4, Vec::len).max(1) => {
                Agreement::Equal(Basis::Numerical)
            }
            Some(sample) if agreeing == 0 => Agreement::Different(sample),
            _ => Agreement::Unknown,
        }
    }

    /// The claim with a name in place of each rounded number, and the range of each such name.
    fn loosened(&self, claim: &Formula) -> (Expr, FxHashMap<Symbol, Ball>) {
        let mut ranges = FxHashMap::default();
        if !self.rounds {
            return (claim.value.clone(), ranges);
        }
        let loosened = claim.value_with(&mut |part, tree, value| {
            let Form::Number(numeral) = &tree.form else { return value };
            let stands_alone = Formula::numeral(&claim.parts[part].reading.tree)
                .is_some_and(|only| std::ptr::eq(only, &**numeral));
            let Some(range) = range(numeral, stands_alone) else { return value };
            let name = Symbol::new(&format!("#{}", ranges.len()));
            ranges.insert(name.clone(), range);
            name.into()
        });
        (loosened, ranges)
    }

    pub fn counterexample(&self, claim: &Expr, truth: &Expr, sample: &Sample) -> Counterexample {
        let (claim, truth) = (self.apply(claim), self.apply(truth));
        let mut names = claim.symbols();
        names.extend(truth.symbols().into_iter().filter(|name| !claim.contains(name)));
        let value = |expr: &Expr| {
            Some(sample.enclose(expr))
                .filter(Ball::is_finite)
                .map_or(f64::NAN, |ball| ball.to_f64())
        };
        let point = names.into_iter().map(|name| (name.clone(), sample.number(&name))).collect();
        Counterexample { point, claimed: value(&claim), expected: value(&truth) }
    }
}

/// The values that round, or are cut off, to a printed number. Inside a formula, a number with
/// fewer than three digits is taken as exact.
fn range(numeral: &Numeral, stands_alone: bool) -> Option<Ball> {
    let Numeral { value, step, .. } = numeral;
    let units = Rational::from(value / step);
    let is_rounded = if stands_alone { *step < 1 || units >= 2 } else { *step < 1 && units >= 100 };
    let (low, high) = (
        value - Rational::from(step / 2),
        Rational::from(value + step) - Rational::from(step / 1000),
    );
    is_rounded.then(|| Ball::between(&low, &high, BITS))
}
