//! The Greek letters, by their ASCII (and LaTeX) names.

/// Each name with the letter that prints it. `phi` and `varphi` print alike unless a model declares
/// both; the same holds for the other `var` forms.
#[rustfmt::skip]
pub(crate) const LETTERS: &[(&str, char)] = &[
    ("alpha", 'α'), ("beta", 'β'), ("gamma", 'γ'), ("delta", 'δ'), ("epsilon", 'ε'), ("zeta", 'ζ'),
    ("eta", 'η'), ("theta", 'θ'), ("iota", 'ι'), ("kappa", 'κ'), ("lambda", 'λ'), ("mu", 'μ'),
    ("nu", 'ν'), ("xi", 'ξ'), ("pi", 'π'), ("rho", 'ρ'), ("sigma", 'σ'), ("tau", 'τ'),
    ("upsilon", 'υ'), ("phi", 'φ'), ("chi", 'χ'), ("psi", 'ψ'), ("omega", 'ω'),
    ("varepsilon", 'ε'), ("vartheta", 'ϑ'), ("varpi", 'ϖ'), ("varrho", 'ϱ'), ("varsigma", 'ς'),
    ("varphi", 'φ'),
    ("Gamma", 'Γ'), ("Delta", 'Δ'), ("Theta", 'Θ'), ("Lambda", 'Λ'), ("Xi", 'Ξ'), ("Pi", 'Π'),
    ("Sigma", 'Σ'), ("Upsilon", 'Υ'), ("Phi", 'Φ'), ("Psi", 'Ψ'), ("Omega", 'Ω'),
];

/// The second shapes of two letters, which tell `epsilon` from `varepsilon` and `phi` from `varphi`.
pub(crate) const SECOND_SHAPES: &[(&str, char)] = &[("epsilon", 'ϵ'), ("phi", 'ϕ')];
