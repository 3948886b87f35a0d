//! "Did you mean".

use crate::Diagnostic;

/// The most names, equally near but for case and underscores, that are compared letter by letter.
const MOST_TIES: usize = 200;

/// The candidate that `typed` is most likely a misspelling of, if any is near.
pub fn nearest<'c>(typed: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    let plain = |name: &str, letters: &mut Vec<char>| {
        letters.clear();
        letters.extend(name.chars().filter(|&c| c != '_').flat_map(char::to_lowercase));
    };
    let (mut wanted, mut other) = (Vec::new(), Vec::new());
    plain(typed, &mut wanted);
    let mut allowed = if wanted.len() == 1 { 0 } else { wanted.len().div_ceil(3).min(3) };
    let near = candidates.into_iter().filter_map(|candidate| {
        plain(candidate, &mut other);
        allowed = (0..=allowed).find(|&edits| is_within(&wanted, &other, edits))?;
        Some((allowed, candidate))
    });
    let near: Vec<(usize, &str)> = near.collect();
    let nearest = near.into_iter().filter(|&(edits, _)| edits == allowed).take(MOST_TIES);
    nearest.map(|(_, candidate)| candidate).min_by_key(|other| strsim::osa_distance(typed, other))
}

/// Whether so many edits make one word of the other. An edit adds, drops or changes a letter, or
/// swaps two.
fn is_within(a: &[char], b: &[char], edits: usize) -> bool {
    if a.len().abs_diff(b.len()) > edits {
        return false;
    }
    let shared = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let (a, b) = (&a[shared..], &b[shared..]);
    if a.is_empty() || b.is_empty() {
        return true;
    }
    let is_swap = matches!((a, b), ([p, q, ..], [r, s, ..]) if p == s && q == r);
    let mut skips = [(1, 1), (1, 0), (0, 1)].into_iter().chain(is_swap.then_some((2, 2)));
    edits > 0 && skips.any(|(i, j)| is_within(&a[i..], &b[j..], edits - 1))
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
