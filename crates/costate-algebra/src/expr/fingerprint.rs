//! A 128-bit digest of an expression that ignores the order of terms and factors.
//!
//! Equality compares digests, so it takes constant time however much of an expression is shared.

use rug::Integer;

use super::Node;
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
    1 << (of_symbol(symbol) % 128)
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
