//! The languages that documents are written in.
//!
//! The English template in the source is the key. `indonesian.txt` lists pairs of lines, the
//! template and then its translation, with a blank line between pairs.

use std::collections::HashMap;
use std::sync::LazyLock;

/// The language of our own sentences. Users' words are never translated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// English.
    #[default]
    English,
    /// Bahasa Indonesia.
    Indonesian,
}

static INDONESIAN: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
    let mut lines = include_str!("indonesian.txt").lines().filter(|line| !line.is_empty());
    std::iter::from_fn(|| Some((lines.next()?, lines.next()?))).collect()
});

impl Language {
    /// The two-letter code.
    pub fn code(self) -> &'static str {
        match self {
            Self::English => "en",
            Self::Indonesian => "id",
        }
    }

    pub(crate) fn translate(self, template: &'static str) -> &'static str {
        match self {
            Self::English => template,
            Self::Indonesian => INDONESIAN.get(template).copied().unwrap_or(template),
        }
    }
}
