//! A branch of solutions written out as a family: each state from those before it.

use costate_algebra::{Expr, Symbol};

use super::descartes::{condense, normalised};
use super::elimination::Branch;
use super::existence::{Existence, existence};
use super::families::{Draft, Kind, Quest};
use super::setting::Setting;
use super::shorthand::Shorthand;
use super::with_r0::turn_sign;

/// The number of nodes past which a state's formula is not tidied unless it is shown.
const LONG: usize = 300;

/// The equations that some branches solve.
pub(super) struct Writer<'a> {
    pub quest: &'a Quest<'a>,
    pub kind: Kind,
    pub equations: &'a [Expr],
    pub unknowns: &'a [Symbol],
    pub marks: &'a [Symbol],
    /// Each unknown in the states.
    pub meanings: &'a [Expr],
}

impl Writer<'_> {
    pub fn draft(&self, setting: &mut Setting, branch: &Branch) -> Draft {
        let count = setting.system.states.len();
        let marked = |expr: &Expr| self.marked(branch, expr);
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

    /// `expr` with marks for the unknowns, or 0 for those that vanish on `branch`.
    fn marked(&self, branch: &Branch, expr: &Expr) -> Expr {
        expr.substitute(|symbol| {
            let place = self.unknowns.iter().position(|unknown| unknown == symbol)?;
            let is_absent = branch.values[place].is_zero();
            Some(if is_absent { Expr::zero() } else { Expr::from(&self.marks[place]) })
        })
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
