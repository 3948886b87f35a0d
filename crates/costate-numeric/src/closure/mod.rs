//! Expressions compiled to closures.
//!
//! Expressions are lowered into a [`Graph`] that shares equal nodes. The nodes that some outputs
//! need become a tape, from which the work on parameters alone is hoisted. The rest becomes machine
//! code, or is interpreted.

#[cfg(any(test, not(all(target_arch = "x86_64", unix))))]
mod cranelift;
mod graph;
mod kernel;
mod reverse;
mod scope;
mod tape;
#[cfg(test)]
mod tests;
mod x86;

use costate_algebra::{Definitions, Expr, Symbol};
use costate_model::Model;

pub(crate) use graph::{Graph, Id};
pub use kernel::Backend;
pub(crate) use kernel::{Bound, Kernel};
pub(crate) use scope::Scope;
pub(crate) use tape::LANES;

/// Expressions compiled into one function of some variables and some parameters.
///
/// It is cheap to clone and can be shared between threads, each of which [binds](Self::bind) it. A
/// name that is neither a variable, a parameter nor a definition has the value NaN.
///
/// ```
/// use costate_algebra::{Definitions, Expr, Symbol};
/// use costate_numeric::Closure;
///
/// let growth = Expr::named("r") * Expr::named("x").powi(2);
/// let closure = Closure::new(&[growth], &["x".into()], &["r".into()], &Definitions::new());
/// let mut value = [0.0];
/// closure.bind(&[0.5]).eval(&[3.0], &mut value);
/// assert_eq!(value, [4.5]);
/// ```
#[derive(Clone, Debug)]
pub struct Closure(Kernel<1, 1>);

impl Closure {
    /// Compiles `outputs`. A name that is both a variable and a parameter is a variable.
    pub fn new(
        outputs: &[Expr],
        variables: &[Symbol],
        parameters: &[Symbol],
        definitions: &Definitions,
    ) -> Self {
        Self::on(Backend::default(), outputs, variables, parameters, definitions)
    }

    /// Compiles `outputs` with a model's definitions, to be bound to
    /// [`Inputs::parameters`](crate::Inputs::parameters).
    pub fn of_model(model: &Model, outputs: &[Expr], variables: &[Symbol]) -> Self {
        let parameters: Vec<Symbol> = model.parameters.iter().map(|p| p.symbol.clone()).collect();
        Self::new(outputs, variables, &parameters, &model.definitions)
    }

    /// Like [`Closure::new`], with a chosen backend.
    pub fn on(
        backend: Backend,
        outputs: &[Expr],
        variables: &[Symbol],
        parameters: &[Symbol],
        definitions: &Definitions,
    ) -> Self {
        let mut graph = Graph::new();
        let mut scope = Scope::new(&mut graph, parameters, definitions);
        scope.bind(variables, &graph.inputs(0, variables.len()));
        let outputs = scope.lower_all(&mut graph, outputs);
        Self(Kernel::on(backend, &graph, [&outputs]))
    }

    /// Whether it runs as machine code rather than in the interpreter.
    pub fn is_machine_code(&self) -> bool {
        self.0.is_machine_code()
    }

    /// The arithmetic operations in one evaluation, after sharing and hoisting.
    pub fn operations(&self) -> usize {
        self.0.operations()
    }

    /// The function at these values of the parameters. Nothing is compiled again.
    ///
    /// # Panics
    /// If a parameter that is used has no value in `parameters`.
    pub fn bind(&self, parameters: &[f64]) -> Evaluator {
        Evaluator(self.0.bind(parameters))
    }
}

/// A [`Closure`] with values for its parameters. Evaluating it allocates nothing.
#[derive(Clone, Debug)]
pub struct Evaluator(Bound<1, 1>);

impl Evaluator {
    /// Writes the outputs' values at `variables` to the start of `outputs`.
    ///
    /// # Panics
    /// If either slice is too short.
    #[inline]
    pub fn eval(&mut self, variables: &[f64], outputs: &mut [f64]) {
        self.0.run([variables], [outputs]);
    }

    /// Gives the parameters other values.
    ///
    /// # Panics
    /// As for [`Closure::bind`].
    pub fn rebind(&mut self, parameters: &[f64]) {
        self.0.rebind(parameters);
    }
}
