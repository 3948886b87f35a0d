//! The numbers that a study can take from a model.

use costate_algebra::Expr;
use costate_model::{Diagnostic, Diagnostics, Model, Source};

use crate::Path;

/// A number that follows from a model's inputs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Measure {
    /// R0.
    ReproductionNumber,
    /// J along a path.
    Objective(Along),
    /// A summary of an expression along a path.
    Path(Along, Summary, Expr),
    /// An expression in parameters and the controls' baselines.
    Value(Expr),
}

/// Which path is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Along {
    /// The one without control.
    Baseline,
    /// The optimal one.
    Optimum,
}

/// One number from a series over time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Summary {
    /// Its largest value.
    Peak,
    /// When it is largest.
    PeakTime,
    /// Its last value.
    Final,
    /// Its integral.
    Integral,
}

impl Summary {
    const NAMES: [(&str, Self); 4] = [
        ("peak", Self::Peak),
        ("peak_time", Self::PeakTime),
        ("final", Self::Final),
        ("integral", Self::Integral),
    ];

    /// The summary of a series on the times of `path`.
    pub fn of(self, path: &Path, series: &[f64]) -> f64 {
        match self {
            Self::Peak => path.peak(series).1,
            Self::PeakTime => path.peak(series).0,
            Self::Final => series.last().copied().unwrap_or(f64::NAN),
            Self::Integral => path.integral(series),
        }
    }

    /// Reads `peak(…)` and the like. Anything else is an expression without a summary.
    ///
    /// # Errors
    /// If the expression cannot be read. `flag` names the text in the message.
    pub fn parse(
        model: &Model,
        flag: &str,
        text: &str,
    ) -> Result<(Option<Self>, Expr), Diagnostics> {
        let call = text.trim().strip_suffix(')').and_then(|call| call.split_once('('));
        let known = call.and_then(|(name, inside)| {
            let &(_, summary) = Self::NAMES.iter().find(|(known, _)| *known == name.trim())?;
            Some((summary, inside))
        });
        let text = known.map_or(text, |(_, inside)| inside).trim();
        let output =
            model.outputs.iter().find(|output| output.name == text && model.lookup(text).is_err());
        let expr = output.map_or_else(
            || model.read_expr(&Source::new(flag, text)),
            |output| Ok(output.expr.clone()),
        )?;
        model
            .values()
            .require([&expr])
            .or_else(|missing| if known.is_some() { Err(missing) } else { Ok(()) })?;
        Ok((known.map(|(summary, _)| summary), expr))
    }
}

impl Measure {
    /// Reads a list such as `r0, objective, peak(I), optimal_final(S + R), beta/gamma`. Each measure
    /// comes with its own text.
    ///
    /// # Errors
    /// If one cannot be read, or changes over time and has no summary.
    pub fn parse_list(model: &Model, list: &str) -> Result<Vec<(String, Self)>, Diagnostics> {
        let mut depth = 0_i32;
        let items = list.split(|letter| {
            depth += i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter));
            letter == ',' && depth == 0
        });
        let items = items.map(str::trim).filter(|item| !item.is_empty());
        items.map(|item| Ok((item.to_owned(), Self::parse(model, item)?))).collect()
    }

    fn parse(model: &Model, text: &str) -> Result<Self, Diagnostics> {
        match text {
            "r0" | "R0" | "R_0" | "R₀" => return Ok(Self::ReproductionNumber),
            "objective" => return Ok(Self::Objective(Along::Optimum)),
            "J" if model.lookup(text).is_err() => return Ok(Self::Objective(Along::Optimum)),
            "baseline_objective" => return Ok(Self::Objective(Along::Baseline)),
            _ => {}
        }
        let optimal = text.strip_prefix("optimal_").filter(|rest| rest.contains('('));
        let along = if optimal.is_some() { Along::Optimum } else { Along::Baseline };
        let kinds = "a measure is r0, objective, baseline_objective, a formula in parameters, or peak(…), \
                     peak_time(…), final(…) or integral(…), which may start with optimal_";
        let with_kinds = |errors: Diagnostics| -> Diagnostics {
            errors.iter().map(|error| error.clone().hint(kinds)).collect::<Vec<_>>().into()
        };
        match Summary::parse(model, "--measure", optimal.unwrap_or(text)).map_err(with_kinds)? {
            (Some(summary), expr) => Ok(Self::Path(along, summary, expr)),
            (None, expr) => {
                let mut moving =
                    model.states.iter().map(|state| &state.symbol).chain([&model.time.symbol]);
                if optimal.is_some()
                    || moving.any(|symbol| model.definitions.depends_on(&expr, symbol))
                {
                    let error = Diagnostic::error(format!(
                        "`{text}` changes over time, and a measure is one number"
                    ));
                    return Err(error
                        .hint(format!("write peak({text}), final({text}) or integral({text})"))
                        .into());
                }
                Ok(Self::Value(expr))
            }
        }
    }

    /// The path that it is taken along, if it needs one.
    pub fn along(&self) -> Option<Along> {
        match self {
            Self::Objective(along) | Self::Path(along, ..) => Some(*along),
            Self::ReproductionNumber | Self::Value(_) => None,
        }
    }
}
