//! A few expressions, compiled with their exact first and second derivatives.

use costate_algebra::{Definitions, Expr, Symbol};

use crate::{Closure, Evaluator};

/// How often a kernel's outputs are differentiated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    Values,
    Jacobian,
    /// Of a weighted sum of the outputs. The weights follow the inputs.
    Hessian,
}

/// Functions of some inputs, with the derivatives that are not zero as written.
pub(super) struct Kernel {
    /// The output and the input of each first derivative.
    pub jacobian_entries: Vec<(usize, usize)>,
    /// The two inputs of each second derivative, the later one first.
    pub hessian_entries: Vec<(usize, usize)>,
    pub outputs: usize,
    closures: [Closure; 3],
}

impl Kernel {
    /// Compiles `outputs`, which hold no symbol but the `inputs`.
    pub fn new(outputs: &[Expr], inputs: &[Symbol]) -> Self {
        let none = Definitions::new();
        let weights: Vec<Symbol> =
            (0..outputs.len()).map(|k| Symbol::new(&format!("weight {k}"))).collect();
        let (jacobian_entries, slopes) = nonzero(none.jacobian(outputs, inputs), |_, _| true);

        let mut terms = vec![Vec::new(); inputs.len()];
        for (&(output, input), slope) in jacobian_entries.iter().zip(&slopes) {
            terms[input].push(Expr::from(&weights[output]) * slope);
        }
        let gradient: Vec<Expr> = terms.into_iter().map(Expr::sum).collect();
        let (hessian_entries, curvatures) =
            nonzero(none.jacobian(&gradient, inputs), |a, b| a >= b);

        let closures = [
            Closure::new(outputs, inputs, &[], &none),
            Closure::new(&slopes, inputs, &[], &none),
            Closure::new(&curvatures, &[inputs, &weights].concat(), &[], &none),
        ];
        Self { jacobian_entries, hessian_entries, outputs: outputs.len(), closures }
    }

    pub fn evaluator(&self, order: Order) -> KernelEvaluator {
        let lengths = [self.outputs, self.jacobian_entries.len(), self.hessian_entries.len()];
        KernelEvaluator {
            evaluator: self.closures[order as usize].bind(&[]),
            results: vec![0.0; lengths[order as usize]],
        }
    }

    /// Whether `output` changes with `input`.
    pub fn depends(&self, output: usize, input: usize) -> bool {
        self.jacobian_entries.binary_search(&(output, input)).is_ok()
    }
}

/// One [`Order`] of a kernel, with room for its results.
pub(super) struct KernelEvaluator {
    evaluator: Evaluator,
    results: Vec<f64>,
}

impl KernelEvaluator {
    pub fn at(&mut self, inputs: &[f64]) -> &[f64] {
        self.evaluator.eval(inputs, &mut self.results);
        &self.results
    }
}

fn nonzero(
    matrix: Vec<Vec<Expr>>,
    wanted: impl Fn(usize, usize) -> bool,
) -> (Vec<(usize, usize)>, Vec<Expr>) {
    let entries = matrix.into_iter().enumerate().flat_map(|(row, entries)| {
        entries.into_iter().enumerate().map(move |(column, entry)| ((row, column), entry))
    });
    entries.filter(|((row, column), entry)| wanted(*row, *column) && !entry.is_zero()).unzip()
}
