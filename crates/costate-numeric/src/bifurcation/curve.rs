//! The equations of equilibrium as compiled functions of the states and one parameter.

use costate_algebra::{Definitions, Expr, Symbol};
use costate_model::Model;
use costate_symbolic::stability::{Equilibria, eigenvalues};
use nalgebra::{DMatrix, DVector};
use rustc_hash::FxHashMap;

use crate::Closure;

/// f(x, p), with each conserved quantity at its level in place of one equation.
///
/// A point is the states and then the parameter.
pub(super) struct Equations {
    pub size: usize,
    /// f, and then the entries of its Jacobian that `entries` lists.
    closure: Closure,
    entries: Vec<(usize, usize)>,
    /// The second derivative of f along two directions, which follow the point.
    second: Closure,
    /// The states whose equations are conservation laws.
    pivots: Vec<usize>,
    variables: Vec<Symbol>,
    definitions: Definitions,
}

/// The model's definitions and the values of its constants, where `parameter` stands for `varied`.
fn with_values(model: &Model, varied: &Symbol, parameter: &Symbol) -> Definitions {
    let mut open = model.clone();
    open.parameters
        .iter_mut()
        .filter(|p| p.symbol == *varied)
        .for_each(|p| p.value = Some(parameter.into()));
    open.controls
        .iter_mut()
        .filter(|u| u.symbol == *varied)
        .for_each(|u| u.baseline = parameter.into());
    let values = open.values();
    let mut definitions = Definitions::new();
    definitions.define(model.time.symbol.clone(), Expr::zero());
    for name in
        model.parameters.iter().map(|p| &p.symbol).chain(model.controls.iter().map(|u| &u.symbol))
    {
        let value = values.apply(&name.into());
        definitions.define(
            name.clone(),
            if value.as_symbol() == Some(name) { Expr::zero() } else { value },
        );
    }
    model
        .definitions
        .iter()
        .for_each(|(name, body)| definitions.define(name.clone(), body.clone()));
    definitions
}

impl Equations {
    /// What the model derives from `varied` follows it.
    pub fn new(model: &Model, varied: &Symbol, typical: &Equilibria) -> Self {
        let parameter = Symbol::new("#p");
        let definitions = with_values(model, varied, &parameter);
        let mut rates = model.rates();
        typical.conserved.iter().for_each(|law| rates[law.place] = law.equation.clone());
        let variables = [model.state_symbols(), vec![parameter]].concat();
        let rates: Vec<Expr> = rates.iter().map(|rate| definitions.expand(rate)).collect();
        let (mut outputs, mut entries) = (rates.clone(), Vec::new());
        for (i, row) in Definitions::new().jacobian(&rates, &variables).into_iter().enumerate() {
            for (j, entry) in row.into_iter().enumerate().filter(|(_, entry)| !entry.is_zero()) {
                entries.push((i, j));
                outputs.push(entry);
            }
        }
        let direction = |mark: &str| {
            variables.iter().map(|name| Symbol::new(&format!("#{mark}{name}"))).collect::<Vec<_>>()
        };
        let directions = [direction("u"), direction("w")];
        let [first, next] = directions.each_ref().map(|names| {
            variables.iter().cloned().zip(names.iter().map(Expr::from)).collect::<FxHashMap<_, _>>()
        });
        let second: Vec<Expr> = rates
            .iter()
            .map(|rate| rate.derivative_along(&first).derivative_along(&next))
            .collect();
        Self {
            size: rates.len(),
            closure: Closure::new(&outputs, &variables, &[], &Definitions::new()),
            second: Closure::new(
                &second,
                &[variables.clone(), directions.concat()].concat(),
                &[],
                &Definitions::new(),
            ),
            pivots: typical.conserved.iter().map(|law| law.place).collect(),
            entries,
            variables,
            definitions,
        }
    }

    /// f, and its Jacobian with a last column for the parameter.
    pub fn at(&self, point: &DVector<f64>) -> (DVector<f64>, DMatrix<f64>) {
        let mut numbers = vec![0.0; self.size + self.entries.len()];
        self.closure.bind(&[]).eval(point.as_slice(), &mut numbers);
        let mut jacobian = DMatrix::zeros(self.size, self.size + 1);
        self.entries
            .iter()
            .zip(&numbers[self.size..])
            .for_each(|(&place, &value)| jacobian[place] = value);
        (DVector::from_column_slice(&numbers[..self.size]), jacobian)
    }

    /// The second derivative of f along `u` and `w`.
    pub fn curvature(
        &self,
        point: &DVector<f64>,
        u: &DVector<f64>,
        w: &DVector<f64>,
    ) -> DVector<f64> {
        let mut result = DVector::zeros(self.size);
        self.second
            .bind(&[])
            .eval(&[point.as_slice(), u.as_slice(), w.as_slice()].concat(), result.as_mut_slice());
        result
    }

    /// The eigenvalues within the level of the conserved quantities, the largest real part first.
    pub fn eigenvalues(&self, jacobian: &DMatrix<f64>) -> Option<Vec<(f64, f64)>> {
        let kept: Vec<usize> =
            (0..self.size).filter(|place| !self.pivots.contains(place)).collect();
        let entry = |i: usize, j: usize| {
            let through =
                self.pivots.iter().map(|&p| jacobian[(i, p)] * jacobian[(p, j)] / jacobian[(p, p)]);
            jacobian[(i, j)] - through.sum::<f64>()
        };
        eigenvalues(&DMatrix::from_fn(kept.len(), kept.len(), |i, j| entry(kept[i], kept[j])))
    }

    /// The states that can be non-zero near a point whose states in `zero` are zero. The others
    /// stay zero whatever these and the parameter are.
    pub fn face(&self, mut zero: Vec<usize>, scales: &DVector<f64>, parameter: f64) -> Vec<usize> {
        loop {
            let generic = |i: usize| {
                if zero.contains(&i) { 0.0 } else { scales[i] * (0.37 + 0.011 * (i % 53) as f64) }
            };
            let rates = self
                .at(&DVector::from_fn(self.size + 1, |i, _| {
                    if i == self.size { parameter } else { generic(i) }
                }))
                .0;
            let count = zero.len();
            zero.retain(|&i| rates[i] == 0.0);
            if zero.len() == count {
                return (0..self.size).filter(|i| !zero.contains(i)).collect();
            }
        }
    }

    /// Compiles expressions in the model's names as functions of a point.
    pub fn compile(&self, exprs: &[Expr]) -> Closure {
        Closure::new(exprs, &self.variables, &[], &self.definitions)
    }
}
