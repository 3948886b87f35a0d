//! A 128-bit digest of an expression that ignores the order of terms and factors.
//!
//! Equality compares digests, so it takes constant time however much of an expression is shared.

use rug::Integer;
use rustc_hash::FxHashMap;

use super::{Expr, Node};
use crate::Symbol;

/// A bijection in which every input bit reaches every output bit.
fn scramble(mut x: u128) -> u128 {
    for multiplier in
        [0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645_u128, 0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835]
    {
        x = (x ^ (x >> 64)).wrapping_mul(multiplier);
    }
    x ^ (x >> 64)
}

fn in_order(tag: u128, words: impl Iterator<Item = u128>) -> u128 {
    words.fold(scramble(tag), |state, word| scramble(state.rotate_left(29) ^ word))
}

fn of_integer(value: &Integer) -> u128 {
    let tag = if value.is_negative() { 1 } else { 2 };
    in_order(tag, value.as_limbs().iter().map(|&limb| u128::from(limb)))
}

fn of_symbol(symbol: &Symbol) -> u128 {
    let words = symbol
        .name()
        .as_bytes()
        .chunks(15)
        .map(|chunk| chunk.iter().fold(1u128, |word, &byte| word << 8 | u128::from(byte)));
    in_order(3, words)
}

pub(super) fn symbol_bit(symbol: &Symbol) -> u128 {
    bit(of_symbol(symbol))
}

pub(super) fn bit(digest: u128) -> u128 {
    1 << (digest % 128)
}

pub(super) fn of(node: &Node) -> u128 {
    let children = node.children().map(|child| child.0.fingerprint);
    match node {
        Node::Number(number) => {
            let value = number.value();
            in_order(4, [value.numer(), value.denom()].into_iter().map(of_integer))
        }
        Node::Symbol(symbol) => of_symbol(symbol),
        Node::Pi => scramble(5),
        Node::Sum(_) => in_order(6, [children.fold(0, u128::wrapping_add)].into_iter()),
        Node::Product(_) => in_order(7, [children.fold(0, u128::wrapping_add)].into_iter()),
        Node::Power(..) => in_order(8, children),
        Node::Undefined(reason) => scramble(16 + *reason as u128),
        Node::Call(function, _) => in_order(32 + *function as u128, children),
    }
}

impl Expr {
    /// A digest that terms share exactly when they differ only in their leading number.
    pub(super) fn digest_without_coefficient(&self) -> u128 {
        let factors = self.factors().iter().filter(|factor| factor.as_rational().is_none());
        factors.fold(0, |digest, factor| digest.wrapping_add(factor.0.fingerprint))
    }
}

/// The order in which digests were first seen. The few of a usual sum or product need no table.
#[derive(Default)]
pub(super) struct Places {
    first: [u128; 12],
    later: FxHashMap<u128, usize>,
    count: usize,
}

impl Places {
    /// The place of a digest that was seen before. A new one takes the next place.
    pub(super) fn find_or_add(&mut self, digest: u128) -> Option<usize> {
        let early = self.first.iter().take(self.count).position(|&seen| seen == digest);
        let found = early.or_else(|| self.later.get(&digest).copied());
        if found.is_none() {
            match self.first.get_mut(self.count) {
                Some(slot) => *slot = digest,
                None => drop(self.later.insert(digest, self.count)),
            }
            self.count += 1;
        }
        found
    }
}
