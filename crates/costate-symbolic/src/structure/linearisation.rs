//! Relative degrees, the decoupling matrix and the linearising law.

use costate_algebra::{Exact, Expr, Function, Node, Ring, Symbol, Truth};
use costate_model::{Model, Output};

use super::Plant;
use super::collect::READABLE;
use crate::readable::{Names, gather, tidy_signs};

/// The most nodes that a Lie derivative may have.
const LARGEST: usize = 20_000;

/// The law that turns each output into a chain of integrators: yᵢ⁽ʳⁱ⁾ = vᵢ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Linearisation {
    /// The model, split by its inputs.
    pub plant: Plant,
    /// One for each output.
    pub channels: Vec<Channel>,
    /// The determinant of the decoupling matrix, whose rows are the channels' gains.
    pub determinant: Expr,
    /// Its factors that can be zero. Where one is, the relative degree fails.
    pub singular_where: Vec<Expr>,
    /// Each input in the states and the new inputs.
    pub laws: Vec<Expr>,
    /// The inverse of the decoupling matrix.
    inverse: Vec<Vec<Expr>>,
    pub(super) names: Names,
}

/// One output and its derivatives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Channel {
    /// The output's name.
    pub name: String,
    /// The output as it was given.
    pub output: Expr,
    /// h, L_f h, …, L_fʳ h.
    pub derivatives: Vec<Expr>,
    /// L_g L_fʳ⁻¹ h for each input; at relative degree 0, what multiplies the input in the output.
    pub gains: Vec<Expr>,
    /// v.
    pub new_input: Symbol,
    /// The derivatives as the chain rule leaves them.
    pub(super) untidied: Vec<Expr>,
}

/// Why there is no linearising law.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Obstacle {
    /// There are not as many inputs as outputs, or there is none.
    NotSquare,
    /// An input does not enter affinely.
    NotAffine {
        /// The input.
        input: Symbol,
        /// The state in whose equation it stands; `None` in an output.
        state: Option<usize>,
    },
    /// No input appears in any derivative of the output with this name.
    NeverReached(String),
    /// The decoupling matrix is singular everywhere.
    Singular {
        /// The relative degree of each output.
        degrees: Vec<usize>,
        /// The matrix.
        matrix: Vec<Vec<Expr>>,
    },
    /// The formulas grow past the budget, or a test for zero had no answer.
    GaveUp,
}

impl Channel {
    /// r: how often the output is differentiated before an input appears.
    pub fn relative_degree(&self) -> usize {
        self.derivatives.len() - 1
    }

    /// The output and its derivatives that no input enters.
    pub fn chain(&self) -> &[Expr] {
        &self.derivatives[..self.relative_degree()]
    }

    /// L_fʳ h.
    pub fn top(&self) -> &Expr {
        &self.derivatives[self.relative_degree()]
    }

    fn new(plant: &Plant, output: &Output, new_input: Symbol) -> Result<Self, Obstacle> {
        let (value, mut gains) = plant
            .split(&output.expr)
            .map_err(|input| Obstacle::NotAffine { input, state: None })?;
        let (mut derivatives, mut untidied) = (vec![value.clone()], vec![value]);
        while gains.iter().all(Expr::is_zero) {
            let (last, raw) = (&derivatives[derivatives.len() - 1], &untidied[untidied.len() - 1]);
            // The relative degree is at most the number of states.
            if derivatives.len() > plant.states.len() || !plant.is_linked_to(last) {
                return Err(Obstacle::NeverReached(output.name.clone()));
            }
            if raw.size() > LARGEST {
                return Err(Obstacle::GaveUp);
            }
            gains = (0..plant.inputs.len()).map(|input| plant.along_input(input, last)).collect();
            let next = plant.untidied_drift(raw);
            derivatives.push(plant.collector.tidy(&next));
            untidied.push(next);
        }
        Ok(Self {
            name: output.name.clone(),
            output: output.expr.clone(),
            derivatives,
            gains,
            new_input,
            untidied,
        })
    }

    /// (v − L_fʳ h) times `factor`, with the sign of `factor` taken into the bracket.
    fn shortfall_times(&self, factor: &Expr) -> Expr {
        let new_input = Expr::from(&self.new_input);
        match factor.has_minus_sign() {
            true => (self.top() - new_input) * -factor,
            false => (new_input + self.top().negate_terms()) * factor,
        }
    }
}

impl Linearisation {
    /// Linearises `outputs` through the controls at the indices `inputs`.
    pub fn new(model: &Model, outputs: &[Output], inputs: &[usize]) -> Result<Self, Obstacle> {
        if outputs.len() != inputs.len() || inputs.is_empty() {
            return Err(Obstacle::NotSquare);
        }
        let (mut plant, mut names) = (Plant::new(model, inputs)?, Names::of(model));
        let stem = names.unused_stem(&["v", "w", "nu"]);
        let mut channels = Vec::new();
        for output in outputs {
            let name = if outputs.len() == 1 {
                names.claim(&["v", "w", "nu"])
            } else {
                names.numbered(stem)
            };
            plant.collector.add_moving(&name);
            channels.push(Channel::new(&plant, output, name)?);
        }
        let matrix: Vec<Vec<Expr>> = channels.iter().map(|channel| channel.gains.clone()).collect();
        let determinant = determinant(&plant, &matrix).or(Err(Obstacle::GaveUp))?;
        match plant.collector.vanishes(&determinant) {
            Truth::True => {
                let degrees = channels.iter().map(Channel::relative_degree).collect();
                return Err(Obstacle::Singular { degrees, matrix });
            }
            Truth::Unknown => return Err(Obstacle::GaveUp),
            Truth::False => {}
        }
        let inverse = inverse(&plant, &matrix).or(Err(Obstacle::GaveUp))?;
        let laws = inverse.iter().map(|row| weighted_shortfalls(&channels, row)).collect();
        let singular_where = vanishing_factors(&plant, &determinant);
        Ok(Self { plant, channels, determinant, singular_where, laws, inverse, names })
    }

    /// The sum of the relative degrees.
    pub fn total_degree(&self) -> usize {
        self.channels.iter().map(Channel::relative_degree).sum()
    }

    /// The rate under the law of something whose derivatives along f and the gⱼ are given.
    ///
    /// The law's denominator is cancelled first, so the result may have a value where the law has
    /// none.
    pub(super) fn under_law(&self, drift: &Expr, gains: &[Expr]) -> Expr {
        let weight = |channel: usize| {
            let terms = gains.iter().zip(&self.inverse).map(|(gain, row)| gain * &row[channel]);
            self.plant.collector.factored(&Expr::sum(terms))
        };
        let shortfall = |channel: &Channel| {
            Expr::from(&channel.new_input) - &channel.untidied[channel.relative_degree()]
        };
        let terms = self
            .channels
            .iter()
            .enumerate()
            .map(|(place, channel)| weight(place) * shortfall(channel));
        drift + Expr::sum(terms)
    }
}

fn weighted_shortfalls(channels: &[Channel], weights: &[Expr]) -> Expr {
    Expr::sum(channels.iter().zip(weights).map(|(channel, weight)| channel.shortfall_times(weight)))
}

fn determinant(plant: &Plant, matrix: &[Vec<Expr>]) -> Exact<Expr> {
    if let [row] = matrix {
        return Ok(row[0].clone());
    }
    let ring = Ring::new(&plant.collector.order, matrix.iter().flatten(), READABLE);
    Ok(gather(&ring.matrix(matrix)?.determinant()?.to_factored_expr()?))
}

fn inverse(plant: &Plant, matrix: &[Vec<Expr>]) -> Exact<Vec<Vec<Expr>>> {
    if let [row] = matrix {
        return Ok(vec![vec![tidy_signs(&row[0].recip())]]);
    }
    let ring = Ring::new(&plant.collector.order, matrix.iter().flatten(), READABLE);
    let rows = ring.matrix(matrix)?.inverse()?.to_factored_exprs()?;
    Ok(rows.iter().map(|row| row.iter().map(gather).collect()).collect())
}

/// The factors above the bar that are neither numbers nor exponentials, moving ones first.
fn vanishing_factors(plant: &Plant, determinant: &Expr) -> Vec<Expr> {
    let above = plant.collector.factored(determinant).fraction().numerator;
    let mut factors: Vec<Expr> = above.iter().map(|factor| factor.base_and_exponent().0).collect();
    factors.retain(|factor| {
        !factor.is_constant() && !matches!(factor.node(), Node::Call(Function::Exp, _))
    });
    factors.sort_by_key(|factor| !plant.collector.moves(factor));
    factors
}
