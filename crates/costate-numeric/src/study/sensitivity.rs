//! How measures depend on the parameters: near the model's values, and over ranges.

use costate_model::{Diagnostic, Model};
use costate_symbolic::stability::{Indices, System, indices};

use super::envelope::{Slopes, slopes};
use super::measure::Measure;
use super::sampling::{Design, Variability};
use crate::Failure;

/// The sensitivity of some measures.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sensitivity {
    /// One for each measure.
    pub studies: Vec<Study>,
    /// The sample, if one was taken.
    pub design: Option<Design>,
}

/// The sensitivity of one measure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Study {
    /// The measure as the user wrote it.
    pub name: String,
    /// The measure.
    pub measure: Measure,
    /// Its indices at the model's values, or why it has none.
    pub local: Result<Local, Failure>,
    /// How it varies over the sample.
    pub sampled: Option<Variability>,
}

/// Normalised indices at the model's values.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Local {
    /// Those of R0, with formulas.
    Formulas(Box<Indices>),
    /// Those of another measure.
    Numbers(Slopes),
}

/// The indices of each named measure, and with a `design` their rank correlations. `progress` hears
/// of each point of the sample that is done.
///
/// # Errors
/// If the sample cannot be taken, or without one, if no measure has indices.
pub fn sensitivity(
    model: &Model,
    measures: &[(String, Measure)],
    design: Option<Design>,
    progress: impl FnMut(),
) -> Result<Sensitivity, Failure> {
    let bare: Vec<Measure> = measures.iter().map(|(_, measure)| measure.clone()).collect();
    let mut sampled = design
        .as_ref()
        .map(|design| design.run(model, &bare, progress))
        .transpose()?
        .into_iter()
        .flatten();
    let study = |(name, measure): &(String, Measure)| Study {
        name: name.clone(),
        measure: measure.clone(),
        local: local(model, measure),
        sampled: sampled.next(),
    };
    let studies: Vec<Study> = measures.iter().map(study).collect();
    match studies.first().map(|first| &first.local) {
        Some(Err(failure))
            if design.is_none() && studies.iter().all(|study| study.local.is_err()) =>
        {
            Err(failure.clone())
        }
        _ => Ok(Sensitivity { studies, design }),
    }
}

fn local(model: &Model, measure: &Measure) -> Result<Local, Failure> {
    if *measure != Measure::ReproductionNumber {
        return slopes(model, measure).map(Local::Numbers);
    }
    let found =
        indices(&System::of(model)?).map_err(|reason| Diagnostic::error(reason.to_string()))?;
    Ok(Local::Formulas(Box::new(found)))
}
