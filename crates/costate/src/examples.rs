//! The models that come with Costate.

use costate_model::{Diagnostic, Diagnostics, Model};

/// A bundled model file.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Example {
    /// The file's name without `.toml`.
    pub name: &'static str,
    /// The file's text.
    pub text: &'static str,
}

impl Example {
    /// Every example, by name.
    pub const ALL: &[Self] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

    /// The text of a working model with a comment on each section, to start from.
    pub const TEMPLATE: &str = include_str!("../assets/new.toml");

    /// The example with this name.
    ///
    /// # Errors
    /// There is none, and the message suggests the nearest.
    pub fn named(name: &str) -> Result<Self, Diagnostic> {
        let name = name.trim_end_matches(".toml");
        Self::ALL.iter().find(|example| example.name == name).copied().ok_or_else(|| {
            let names: Vec<&str> = Self::ALL.iter().map(|example| example.name).collect();
            Diagnostic::error(format!("there is no example `{name}`")).choices(name, &names)
        })
    }

    /// The model that it describes.
    ///
    /// # Errors
    /// As for [`Model::parse`]; no bundled example has any.
    pub fn model(&self) -> Result<Model, Diagnostics> {
        Model::parse(&format!("{}.toml", self.name), self.text)
    }
}
