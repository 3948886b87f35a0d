//! Curves and surfaces of solutions.

use super::branch::Branch;
use super::triangular::solved_for;
use crate::{Exact, Expr, Field, Polynomial, RationalFunction, Sign, Symbol};

/// Solutions that are not isolated.
#[derive(Clone, Debug)]
pub struct Family {
    /// The unknowns that the others are written in.
    pub free: Vec<Symbol>,
    /// Each unknown in terms of the free ones.
    pub coordinates: Vec<Expr>,
    /// Polynomials in the free unknowns that must be zero, fewer than there are of those. Mostly
    /// there is none. Where there is one, it is not proved to have real solutions.
    pub relations: Vec<Expr>,
}

/// A family in the form that it is found in.
pub(super) struct Piece {
    coordinates: Vec<RationalFunction>,
    /// Each with the variable that it constrains.
    relations: Vec<(usize, Polynomial)>,
    dimension: usize,
}

/// What a case with free variables turns out to be.
pub(super) enum Found<'w> {
    Piece(Piece),
    /// Only a smaller case, perhaps an empty one, holds wanted solutions.
    Narrower(Branch<'w>),
}

impl Piece {
    pub(super) fn of(mut branch: Branch) -> Exact<Found> {
        let count = branch.ring.variables().len();
        let mut coordinates: Vec<RationalFunction> =
            (0..count).map(|variable| branch.ring.variable(variable).into()).collect();
        let mut relations = Vec::new();
        for (variable, equation) in branch.chain.iter().rev() {
            let equation = equation.value(&coordinates)?.numerator().primitive();
            match equation.degree(*variable) {
                1 => coordinates[*variable] = solved_for(&equation, *variable)?,
                _ => relations.push((*variable, equation)),
            }
        }
        let piece = Self { coordinates, relations, dimension: count - branch.chain.len() };
        branch.is_empty = piece.is_void(&branch)?;
        if let Some(bound) = piece.bound(&branch) {
            branch.require(bound)?;
        } else if !branch.is_empty {
            return Ok(Found::Piece(piece));
        }
        Ok(Found::Narrower(branch))
    }

    /// Whether a relation has no real root, or the relations force to zero what may not be.
    fn is_void(&self, branch: &Branch) -> Exact<bool> {
        for (variable, relation) in &self.relations {
            if let Some(alone) = relation.to_univariate(*variable) {
                let wanted = |root: &(crate::Algebraic, u32)| {
                    !branch.nonnegative || root.0.sign() != Sign::Negative
                };
                if !alone.real_roots()?.iter().any(wanted) {
                    return Ok(true);
                }
            }
        }
        for factor in &branch.nonzero {
            let mut relations = self.relations.iter().rev();
            let rest = relations.try_fold(factor.clone(), |rest, (variable, relation)| {
                rest.pseudo_remainder(relation, *variable)
            });
            if rest?.is_zero() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The numerator of a coordinate that is negative unless it is zero, where that is not wanted.
    fn bound(&self, branch: &Branch) -> Option<&Polynomial> {
        let negative = |value: &&RationalFunction| {
            branch.common_sign(value.numerator()) == Some(Sign::Negative)
                && branch.common_sign(value.denominator()) == Some(Sign::Positive)
        };
        let applies = branch.nonnegative && self.relations.is_empty();
        self.coordinates.iter().filter(|_| applies).find(negative).map(RationalFunction::numerator)
    }

    /// Whether the formulas of this family certainly give a point, or all of another family.
    pub(super) fn holds<T: Field>(&self, point: &[T]) -> bool {
        let gives = |(formula, value): (&RationalFunction, &T)| {
            Ok(formula.value(point)?.minus(value)?.is_zero())
        };
        let coordinates = self.coordinates.iter().zip(point).map(gives);
        let relations =
            self.relations.iter().map(|(_, relation)| Ok(relation.value(point)?.is_zero()));
        coordinates.chain(relations).all(|holds: Exact<bool>| holds == Ok(true))
    }

    pub(super) fn family(&self, unknowns: &[Symbol]) -> Family {
        let written =
            |value: &RationalFunction| value.to_factored_expr().unwrap_or_else(|_| value.to_expr());
        let coordinates: Vec<Expr> = self.coordinates.iter().map(written).collect();
        let free = unknowns
            .iter()
            .zip(&coordinates)
            .filter(|(name, value)| value.as_symbol() == Some(name));
        Family {
            free: free.map(|(name, _)| name.clone()).collect(),
            relations: self.relations.iter().map(|(_, relation)| relation.to_expr()).collect(),
            coordinates,
        }
    }
}

/// The pieces that are not part of another, largest first.
pub(super) fn largest(mut pieces: Vec<Piece>) -> Vec<Piece> {
    pieces.sort_by_key(|piece| std::cmp::Reverse(piece.dimension));
    let mut kept: Vec<Piece> = Vec::new();
    for piece in pieces {
        if !kept.iter().any(|larger| larger.holds(&piece.coordinates)) {
            kept.push(piece);
        }
    }
    kept
}
