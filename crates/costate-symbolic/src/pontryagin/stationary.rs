//! What the minimum principle says of each control.

use costate_algebra::{Definitions, Expr, Function, Node, Symbol, triangular_blocks};
use costate_model::{Control, Model, Values};

use super::isolate::{linear_root, single_root, zero_if_it_vanishes};
use super::{OptimalitySystem, Problem, controlled};
use crate::matrices::mapped;
use crate::readable::{gather, tidy_signs};

/// The most controls whose stationarity conditions are solved together.
const MOST_COUPLED: usize = 4;

/// The stationarity condition of one control.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ControlCondition {
    /// ∂H/∂u.
    pub gradient: Expr,
    /// What follows for the control.
    pub law: Law,
    /// The other controls that ∂H/∂u holds, as indices into the model's controls.
    pub coupled_with: Vec<usize>,
}

/// How a control follows from the states and costates.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Law {
    /// ∂H/∂u = 0 has been solved.
    #[non_exhaustive]
    ClosedForm {
        /// The root, which holds the controls that this one is coupled with. Clamped to the
        /// bounds, it is the optimal control when those take their optimal values.
        root: Expr,
        /// The solution of the coupled conditions together, if they are linear. It holds while
        /// none of those controls is at a bound.
        joint: Option<Expr>,
    },
    /// H is linear in the control, and ∂H/∂u is its switching function.
    BangBang,
    /// There is no closed form: H is minimised over the bounds at each time.
    Implicit,
}

impl Law {
    /// The stationary value, free of other controls where that is possible.
    pub fn unclamped(&self) -> Option<&Expr> {
        match self {
            Self::ClosedForm { root, joint } => Some(joint.as_ref().unwrap_or(root)),
            _ => None,
        }
    }

    /// The root within the control's bounds: `min(high, max(low, root))`.
    pub fn clamped(&self, control: &Control) -> Option<Expr> {
        let Self::ClosedForm { root, .. } = self else { return None };
        let raised = control.min.as_ref().map_or_else(|| root.clone(), |low| low.max(root));
        Some(control.max.as_ref().map_or_else(|| raised.clone(), |high| high.min(&raised)))
    }
}

/// Each control's condition, and the Hessian.
pub(super) fn conditions(problem: &Problem) -> (Vec<ControlCondition>, Vec<Vec<Expr>>) {
    let model = problem.model;
    let controls = model.control_symbols();
    let gradients: Vec<Expr> = problem
        .descents(&controls)
        .iter()
        .map(|descent| tidy_signs(&descent.negate_terms()))
        .collect();
    let exposed: Vec<Expr> = gradients.iter().map(|g| problem.controlled.expand(g)).collect();
    let hessian = Definitions::new().jacobian(&exposed, &controls);
    let hessian = mapped(&hessian, |second| gather(&zero_if_it_vanishes(second.clone())));
    let values = model.values();
    let condition = |(index, gradient): (usize, Expr)| {
        let coupled_with =
            (0..controls.len()).filter(|&j| j != index && !hessian[index][j].is_zero()).collect();
        let law = law(&values, &model.controls[index], &exposed[index], &hessian[index][index]);
        ControlCondition { gradient, law, coupled_with }
    };
    let mut conditions: Vec<ControlCondition> =
        gradients.into_iter().enumerate().map(condition).collect();
    for block in triangular_blocks(controls.len(), |i, j| !hessian[i][j].is_zero()) {
        for (&index, solution) in block
            .iter()
            .zip(solve_together(&block, &controls, &exposed, &hessian).unwrap_or_default())
        {
            if let Law::ClosedForm { joint, .. } = &mut conditions[index].law {
                *joint = Some(solution);
            }
        }
    }
    (conditions, hessian)
}

fn law(values: &Values, control: &Control, gradient: &Expr, second: &Expr) -> Law {
    let u = &control.symbol;
    let mut has_kink = false;
    gradient.visit(&mut |part| {
        has_kink |= matches!(part.node(), Node::Call(Function::Sign, _)) && part.contains(u);
        !has_kink
    });
    if has_kink {
        return Law::Implicit;
    }
    if second.is_zero() {
        return Law::BangBang;
    }
    // A base that rises with the control is positive if it is so at the lower bound.
    let is_positive = |base: &Expr| {
        let at_low = control.min.as_ref().and_then(|low| values.number(&base.with(u, low)));
        let slope = Some(base.derivative(u))
            .filter(|slope| !slope.contains(u))
            .and_then(|slope| values.number(&slope));
        at_low.is_some_and(|value| value >= 0.0) && slope.is_some_and(|slope| slope > 0.0)
    };
    match linear_root(gradient, u).or_else(|| single_root(gradient, u, &is_positive)) {
        Some(root) => Law::ClosedForm { root, joint: None },
        None => Law::Implicit,
    }
}

/// Cramer's rule on a block of coupled controls, with the right-hand sides kept whole.
fn solve_together(
    block: &[usize],
    controls: &[Symbol],
    gradients: &[Expr],
    hessian: &[Vec<Expr>],
) -> Option<Vec<Expr>> {
    if !(2..=MOST_COUPLED).contains(&block.len()) {
        return None;
    }
    let rows: Vec<Vec<Expr>> =
        block.iter().map(|&i| block.iter().map(|&j| hessian[i][j].clone()).collect()).collect();
    if rows.iter().flatten().any(|entry| controls.iter().any(|u| entry.contains(u))) {
        return None;
    }
    let determinant =
        Some(gather(&zero_if_it_vanishes(determinant(&rows)))).filter(|d| !d.is_zero())?;
    let pulls: Vec<Expr> = block
        .iter()
        .map(|&i| gather(&without_controls(&gradients[i], controls).negate_terms()))
        .collect();
    let solve = |column: usize| {
        let terms = pulls
            .iter()
            .enumerate()
            .map(|(row, pull)| gather(&cofactor(&rows, row, column)) * pull);
        gather(&(gather(&Expr::sum(terms)) / &determinant))
    };
    Some((0..block.len()).map(solve).collect())
}

fn without_controls(expr: &Expr, controls: &[Symbol]) -> Expr {
    expr.substitute(|symbol| controls.contains(symbol).then(Expr::zero))
}

fn determinant(rows: &[Vec<Expr>]) -> Expr {
    match rows {
        [] => Expr::one(),
        [first, ..] => Expr::sum(
            first.iter().enumerate().map(|(column, entry)| entry * cofactor(rows, 0, column)),
        ),
    }
}

fn cofactor(rows: &[Vec<Expr>], row: usize, column: usize) -> Expr {
    let mut minor = [&rows[..row], &rows[row + 1..]].concat();
    minor.iter_mut().for_each(|entries| drop(entries.remove(column)));
    if (row + column).is_multiple_of(2) { determinant(&minor) } else { -determinant(&minor) }
}

impl OptimalitySystem {
    /// H*: the Hamiltonian with the stationary controls put in, which holds while none is at a
    /// bound. A control without a closed form stays in it.
    pub fn reduced_hamiltonian(&self, model: &Model) -> Expr {
        let controls = model.control_symbols();
        let controlled = controlled(model);
        let hamiltonian = controlled.expand(&self.hamiltonian);
        let mut values = rustc_hash::FxHashMap::default();
        let mut gains = Vec::new();
        for (index, (u, condition)) in controls.iter().zip(&self.controls).enumerate() {
            let second = &self.hessian[index][index];
            match condition.law.unclamped() {
                // For H = H₀ + b u + a u²/2, the least value is H₀ − a u*²/2.
                Some(root) if condition.coupled_with.is_empty() && !second.contains(u) => {
                    gains.push(-(second * root.powi(2)) / Expr::integer(2));
                    values.insert(u, Expr::zero())
                }
                // With several such controls, it is H₀ + Σ b u*/2.
                Some(root) if matches!(condition.law, Law::ClosedForm { joint: Some(_), .. }) => {
                    let pull = without_controls(&controlled.expand(&condition.gradient), &controls);
                    gains.push(tidy_signs(&(pull * root / Expr::integer(2))));
                    values.insert(u, Expr::zero())
                }
                Some(root) if !controls.iter().any(|other| root.contains(other)) => {
                    values.insert(u, root.clone())
                }
                _ => None,
            };
        }
        hamiltonian.substitute(|symbol| values.get(symbol).cloned()) + Expr::sum(gains)
    }
}
