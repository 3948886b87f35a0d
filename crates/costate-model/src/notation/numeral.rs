//! Numbers as people type them: `0.29`, `0,29`, `1e-3`, `1,000,000`.

use costate_algebra::{Expr, Integer, Rational};

use crate::{Diagnostic, limits};

/// A number as it was typed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Numeral {
    /// The exact value.
    pub value: Rational,
    /// The value of one unit in its last digit.
    pub step: Rational,
}

impl Numeral {
    /// Reads digits with their separators and power of ten. A lone point is a decimal point.
    pub(crate) fn read(text: &str) -> Result<Self, Diagnostic> {
        let too_long = || limits::exceeded("the number of digits here", limits::DIGITS);
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let exponent = i64::from(exponent.parse::<i32>().map_err(|_| too_long())?);
        if mantissa.len() + exponent.unsigned_abs() as usize > limits::DIGITS {
            return Err(too_long());
        }
        let (whole, places) = whole_and_places(&mantissa.replace('_', ""))?;
        let digits: Integer = format!("{whole}{places}").parse().map_err(|_| malformed(text))?;
        let exponent = exponent - places.len() as i64;
        let scale =
            Rational::from(Integer::from(Integer::u_pow_u(10, exponent.unsigned_abs() as u32)));
        let step = if exponent < 0 { scale.recip() } else { scale };
        Ok(Self { value: step.clone() * digits, step })
    }

    /// Whether the one mark in some digits could part thousands, as in `1,000` and `12.500`.
    pub fn may_be_thousands(text: &str) -> bool {
        [",", "."].iter().any(|mark| text.matches(mark).count() == 1 && in_thousands(text, mark))
    }

    /// The number, which prints as a decimal if it was typed with places.
    pub fn expr(&self) -> Expr {
        let make = if self.step < 1 { Expr::decimal } else { Expr::rational };
        make(self.value.clone())
    }
}

/// The digits before and after the decimal mark, without the marks between thousands.
fn whole_and_places(text: &str) -> Result<(String, String), Diagnostic> {
    let Some(last) = text.rfind(['.', ',']) else {
        return Ok((text.to_owned(), String::new()));
    };
    let (before, mark, after) = (&text[..last], &text[last..=last], &text[last + 1..]);
    let digits = |part: &str| part.replace(['.', ','], "");
    if before.contains(mark) {
        let whole = in_thousands(text, mark).then(|| (digits(text), String::new()));
        return whole.ok_or_else(|| malformed(text));
    }
    let other = if mark == "." { "," } else { "." };
    if before.contains(other) && !in_thousands(before, other) {
        return Err(malformed(text));
    }
    if mark == "," && in_thousands(text, mark) {
        return Err(Diagnostic::error(format!(
            "`{text}` has two readings: {before}{after} and {before}.{after}"
        ))
        .hint("write the one that you mean"));
    }
    Ok((digits(before), after.to_owned()))
}

fn in_thousands(text: &str, mark: &str) -> bool {
    text.split(mark).enumerate().all(|(place, group)| {
        let fits = match place {
            0 => (1..=3).contains(&group.len()) && !group.starts_with('0'),
            _ => group.len() == 3,
        };
        fits && group.bytes().all(|digit| digit.is_ascii_digit())
    })
}

fn malformed(text: &str) -> Diagnostic {
    Diagnostic::error(format!("`{text}` is not a number")).hint("write a number as 1234.5")
}
