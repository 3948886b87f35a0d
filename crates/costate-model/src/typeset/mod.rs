//! Formulas set as a paper sets them, in Unicode, LaTeX or MathML.
//!
//! A [`Math`] holds the shape of a formula, and a [`Typesetter`] writes it and breaks it into lines.
//!
//! ```
//! use costate_algebra::Expr;
//! use costate_model::math;
//! use costate_model::typeset::{Spelling, Style, Typesetter};
//!
//! let bound = Expr::named("Lambda") / (Expr::named("mu") + Expr::named("u1"));
//! let formula = math!("N_H <= {}", &bound);
//! let spelling = Spelling::default();
//! let set = |style| Typesetter::new(style, &spelling).line(&formula);
//! assert_eq!(set(Style::Unicode), "N_H ≤ Λ/(μ + u₁)");
//! assert_eq!(set(Style::Latex), r"N_H \le \frac{\Lambda}{\mu + u_1}");
//! ```

mod breaking;
mod escape;
mod expression;
mod glyph;
mod markup;
mod math;
mod runs;
mod spelling;
mod template;
mod typesetter;

pub use breaking::{Piece, break_lines};
pub use escape::{escape_html, escape_latex};
pub use math::Math;
pub use runs::{Level, Run};
pub use spelling::Spelling;
pub use typesetter::{Style, Typesetter};
