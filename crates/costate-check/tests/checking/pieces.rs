//! Formulas as trees that a test can damage, print and evaluate without the checker's help.

use costate_algebra::{Expr, Node, Symbol};
use costate_check::SlipKind;
use costate_model::typeset::{Math, Spelling, Style, Typesetter};
use fastrand::Rng;

pub type Sum = Vec<Term>;

#[derive(Clone)]
pub struct Term {
    negative: bool,
    above: Vec<Factor>,
    below: Vec<Factor>,
}

#[derive(Clone)]
enum Factor {
    Atom(Expr),
    Bracket(Sum),
    Power(Box<Factor>, i64),
    Root(Sum),
}

pub fn sum_of(expr: &Expr) -> Sum {
    let term = |term: &Expr| {
        let fraction = term.fraction();
        let [above, below] = [fraction.numerator, fraction.denominator]
            .map(|side| side.iter().map(factor_of).collect());
        Term { negative: fraction.negative, above, below }
    };
    expr.terms().iter().map(term).collect()
}

fn factor_of(expr: &Expr) -> Factor {
    match expr.node() {
        Node::Sum(_) => Factor::Bracket(sum_of(expr)),
        Node::Power(base, exponent) => match exponent.as_integer() {
            Some(power) => Factor::Power(Box::new(factor_of(base)), power),
            None => Factor::Root(sum_of(base)),
        },
        _ => Factor::Atom(expr.clone()),
    }
}

pub fn value(sum: &Sum) -> Expr {
    fn of(factor: &Factor) -> Expr {
        match factor {
            Factor::Atom(atom) => atom.clone(),
            Factor::Bracket(sum) => value(sum),
            Factor::Power(base, power) => of(base).powi(*power),
            Factor::Root(sum) => value(sum).sqrt(),
        }
    }
    let product = |factors: &[Factor]| Expr::product(factors.iter().map(of));
    Expr::sum(sum.iter().map(|t| {
        product(&t.above) / product(&t.below) * Expr::integer(if t.negative { -1 } else { 1 })
    }))
}

/// MATLAB, Unicode or LaTeX.
#[derive(Clone, Copy)]
pub struct Printer<'p>(pub Option<Style>, pub &'p Spelling);

impl Printer<'_> {
    pub fn name(self, name: &Expr) -> String {
        self.0.map_or_else(
            || name.to_string(),
            |style| Typesetter::new(style, self.1).line(&Math::from(name)),
        )
    }

    pub fn sum(self, sum: &Sum) -> String {
        let term = |(place, term): (usize, &Term)| {
            let sign = [["", "-"], [" + ", " - "]][place.min(1)][usize::from(term.negative)];
            let (above, below) = (self.product(&term.above), self.product(&term.below));
            match term.below.len() {
                0 => format!("{sign}{above}"),
                _ if self.0 == Some(Style::Latex) => format!("{sign}\\frac{{{above}}}{{{below}}}"),
                1 => format!("{sign}{above}/{below}"),
                _ => format!("{sign}{above}/({below})"),
            }
        };
        if sum.is_empty() { "0".to_owned() } else { sum.iter().enumerate().map(term).collect() }
    }

    fn product(self, factors: &[Factor]) -> String {
        let factors: Vec<String> = factors.iter().map(|factor| self.factor(factor)).collect();
        if factors.is_empty() {
            "1".to_owned()
        } else {
            factors.join(if self.0.is_none() { "*" } else { " " })
        }
    }

    fn factor(self, factor: &Factor) -> String {
        let is_latex = self.0 == Some(Style::Latex);
        match factor {
            Factor::Atom(atom) => self.name(atom),
            Factor::Bracket(sum) if is_latex => format!("\\left({}\\right)", self.sum(sum)),
            Factor::Bracket(sum) => format!("({})", self.sum(sum)),
            Factor::Power(base, power) => format!("{}^{power}", self.factor(base)),
            Factor::Root(sum) if is_latex => format!("\\sqrt{{{}}}", self.sum(sum)),
            Factor::Root(sum) => format!("sqrt({})", self.sum(sum)),
        }
    }
}

/// The sums directly inside a sum.
fn inner(sum: &mut Sum) -> Vec<&mut Sum> {
    fn of(factor: &mut Factor) -> Option<&mut Sum> {
        match factor {
            Factor::Atom(_) => None,
            Factor::Bracket(sum) | Factor::Root(sum) => Some(sum),
            Factor::Power(base, _) => of(base),
        }
    }
    sum.iter_mut()
        .flat_map(|term| term.above.iter_mut().chain(&mut term.below))
        .filter_map(of)
        .collect()
}

pub fn shuffle(sum: &mut Sum, rng: &mut Rng) {
    rng.shuffle(sum);
    for term in sum.iter_mut() {
        let numbers = term
            .above
            .iter()
            .take_while(|factor| matches!(factor, Factor::Atom(atom) if atom.is_constant()))
            .count();
        rng.shuffle(&mut term.above[numbers..]);
    }
    inner(sum).into_iter().for_each(|sum| shuffle(sum, rng));
}

/// Makes one slip somewhere, if the place drawn allows it, and gives the names that its mend holds.
pub fn plant(
    sum: &mut Sum,
    kind: SlipKind,
    names: &[Symbol],
    rng: &mut Rng,
) -> Option<Vec<Symbol>> {
    let deeper = inner(sum).len();
    if deeper > 0 && rng.bool() {
        return plant(inner(sum).swap_remove(rng.usize(..deeper)), kind, names, rng);
    }
    let place = rng.usize(..Some(sum.len()).filter(|&count| count > 0)?);
    let mut other = || Factor::Atom(Expr::from(&names[rng.usize(..names.len())]));
    let (first, second, count) = (other(), other(), sum.len());
    let term = &mut sum[place];
    let slot = rng.usize(..term.above.len().max(1));
    let name = |term: &Term| match term.above.get(slot) {
        Some(Factor::Atom(atom)) => atom.as_symbol().cloned(),
        _ => None,
    };
    match kind {
        SlipKind::Sign => term.negative = !term.negative,
        SlipKind::MissingTerm => {
            return (count > 1).then(|| value(&vec![sum.remove(place)]).symbols());
        }
        SlipKind::ExtraTerm => sum.insert(
            place,
            Term { negative: rng.bool(), above: vec![first, second], below: Vec::new() },
        ),
        SlipKind::DoubledTerm => {
            let twin = term.clone();
            sum.push(twin);
        }
        SlipKind::MissingFactor => {
            let missing = name(term).filter(|_| term.above.len() > 1)?;
            term.above.remove(slot);
            return Some(vec![missing]);
        }
        SlipKind::ExtraFactor => {
            let Factor::Atom(extra) = &first else { return None };
            (!value(&vec![term.clone()]).contains(extra.as_symbol()?))
                .then(|| term.above.push(first.clone()))?;
        }
        SlipKind::DoubledFactor => term.above.push(Factor::Atom(name(term)?.into())),
        SlipKind::Name => {
            let meant = name(term)?;
            term.above[slot] = first;
            return Some(vec![meant]);
        }
        _ => move_bracket(sum, place, rng.bool())?,
    }
    Some(Vec::new())
}

/// Closes the last bracket of a term one term early, or one term late. A bracket without a factor
/// before it is left alone, since moving that is the same as turning one sign.
fn move_bracket(sum: &mut Sum, place: usize, early: bool) -> Option<()> {
    let next = sum.get(place + 1).cloned();
    let Term { above, below, .. } = &mut sum[place];
    let has_factor = above.len() > 1 && below.is_empty();
    let Factor::Bracket(inside) = above.last_mut().filter(|_| has_factor)? else {
        return None;
    };
    if early {
        let released = inside.pop().filter(|_| !inside.is_empty())?;
        sum.insert(place + 1, released);
    } else {
        inside.push(next?);
        sum.remove(place + 1);
    }
    Some(())
}
