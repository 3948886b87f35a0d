//! A range of values for one name.

use costate_algebra::Symbol;
use costate_model::{Diagnostic, Diagnostics, Model, Source};

/// A name and the range that it runs over.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interval {
    /// A parameter, a control or a state.
    pub name: Symbol,
    /// The least value.
    pub low: f64,
    /// The greatest value, which is above the least.
    pub high: f64,
}

impl Interval {
    /// The range between two different finite numbers, in either order.
    pub fn new(name: Symbol, from: f64, to: f64) -> Option<Self> {
        let (low, high) = (from.min(to), from.max(to));
        ((to - from).is_normal() && high - low > 1e-12 * low.abs()).then_some(Self {
            name,
            low,
            high,
        })
    }

    /// Reads `NAME=LOW:HIGH`.
    ///
    /// # Errors
    /// If it has another form, the name is unknown, or the ends are not two different numbers.
    pub fn parse(model: &Model, text: &str) -> Result<Self, Diagnostics> {
        let source = Source::new("--vary", text);
        let fault = |message: String| -> Diagnostics {
            Diagnostic::error(message)
                .at(&source, source.whole())
                .hint("write NAME=LOW:HIGH, as in beta=0.1:0.5")
                .into()
        };
        let number = |text: &str| {
            let expr = model.read_expr(&Source::new("--vary", text))?;
            model.values().number(&expr).ok_or_else(|| fault(format!("`{text}` is not a number")))
        };
        let (name, ends) =
            text.split_once('=').ok_or_else(|| fault("this gives no range".to_owned()))?;
        let name = model.lookup(name.trim())?;
        if model.definitions.get(&name).is_some() || name == model.time.symbol {
            return Err(fault(format!("`{name}` is not a parameter, so it cannot be varied")));
        }
        let [low, high] = ends.split(':').collect::<Vec<_>>()[..] else {
            return Err(fault("a range has a low end and a high end".to_owned()));
        };
        Self::new(name, number(low.trim())?, number(high.trim())?)
            .ok_or_else(|| fault("the two ends must differ".to_owned()))
    }
}
