//! Costate's results as documents, plots and JSON.
//!
//! A module of [`layout`] turns one kind of result into a [`Document`], once. The document is then
//! rendered for a terminal, or as LaTeX, Markdown or HTML, in English or Indonesian.

mod document;
pub mod json;
mod language;
pub mod layout;
pub mod plot;
mod render;
mod rows;
mod text;

pub use costate_model::math;
pub use costate_model::typeset::Math;
pub use document::{Document, Table};
pub use language::Language;
pub use render::{Format, RenderOptions};
pub use rows::{Field, Rows, csv_line};
pub use text::{Text, Tone};
