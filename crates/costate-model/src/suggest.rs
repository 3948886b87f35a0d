//! "Did you mean".

use crate::Diagnostic;

/// The candidate that `typed` is most likely a misspelling of, if any is near.
pub fn nearest<'c>(typed: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    let plain = |name: &str| name.replace('_', "").to_lowercase();
    let wanted = plain(typed);
    let allowed = if wanted.chars().count() == 1 { 0 } else { wanted.len().div_ceil(3).min(3) };
    let near = candidates.into_iter().filter_map(|candidate| {
        let other = plain(candidate);
        if other.len().abs_diff(wanted.len()) > allowed {
            return None;
        }
        let distance = strsim::osa_distance(&wanted, &other);
        (distance <= allowed)
            .then(|| ((distance, strsim::osa_distance(typed, candidate)), candidate))
    });
    near.min_by_key(|(distance, _)| *distance).map(|(_, candidate)| candidate)
}

impl Diagnostic {
    /// Hints at the choice nearest to what was typed, or else lists the first few.
    #[must_use]
    pub fn choices(self, typed: &str, choices: &[&str]) -> Self {
        const SHOWN: usize = 14;
        if let Some(near) = nearest(typed, choices.iter().copied()) {
            return self.hint(format!("did you mean `{near}`?"));
        }
        let listed: Vec<_> =
            choices.iter().take(SHOWN).map(|choice| format!("`{choice}`")).collect();
        let more = if choices.len() > SHOWN { ", …" } else { "" };
        match listed.len() {
            0 => self,
            1 => self.hint(format!("the only choice is {}", listed[0])),
            _ => self.hint(format!("the choices are {}{more}", listed.join(", "))),
        }
    }
}
