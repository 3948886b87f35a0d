//! The one reader of formulas, for models, polynomials and hand derivations.
//!
//! Reading has four steps, and a caller may rewrite the tokens between them:
//! [`lex`] makes [`Token`]s of plain text, Unicode and LaTeX alike; [`Names::resolve`] turns words
//! into names; [`parse`] builds a [`Tree`] of the terms as they were written; and [`Tree::expr`]
//! gives its value. [`Names::read`] takes all four.

mod free;
mod latex;
mod letters;
mod lexer;
mod names;
mod numeral;
mod parser;
mod resolve;
mod token;
mod tree;
mod word;

pub use free::read_free;
pub(crate) use latex::is_command;
pub use letters::{Letter, letters};
pub use lexer::lex;
pub use names::Names;
pub use numeral::Numeral;
pub use parser::{Slash, parse};
pub use resolve::is_notation_word;
pub use token::{Bracket, Builtin, Comparison, Kind, Token};
pub use tree::{Factor, Form, Term, Tree};
pub use word::Word;
