//! The shape of a formula, before a style is chosen.

use costate_algebra::Symbol;

use super::glyph::{self, Class, Glyph};

/// A formula to print. Make one from an `Expr`, a `Symbol` or a number, or with [`math!`](crate::math).
#[derive(Clone, Debug, Default)]
pub struct Math(pub(super) Vec<Atom>);

#[derive(Clone, Debug)]
pub(super) enum Atom {
    Name(Symbol),
    Digits(String),
    Glyph(&'static Glyph),
    /// A function's name, upright.
    Word(String),
    /// Words among the symbols.
    Prose(String),
    /// The gap between two factors.
    Times,
    Fence(Bracket, Math),
    Fraction(Math, Math),
    Root(Math),
    Above(Box<Atom>, Math),
    Below(Box<Atom>, Math),
    Prime(Box<Atom>),
    Star(Box<Atom>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bracket {
    Round,
    Square,
    Bars,
}

impl Math {
    /// The symbol with this ASCII name, such as `lambda_S` or `R0`.
    pub fn name(name: &str) -> Self {
        Atom::Name(Symbol::new(name)).into()
    }

    /// Words inside a formula.
    pub fn prose(words: &str) -> Self {
        Atom::Prose(words.to_owned()).into()
    }

    /// A number to at most `digits` significant digits, with a power of ten where that is clearer.
    pub fn rounded(value: f64, digits: usize) -> Self {
        if value.is_nan() {
            return Self::prose("undefined");
        }
        let mut atoms = Vec::from_iter((value < 0.0).then_some(Atom::Glyph(glyph::MINUS)));
        if value.is_infinite() {
            atoms.push(Atom::Glyph(glyph::INFINITY));
        } else {
            atoms.extend(Self::digits(&significant(value.abs(), digits.max(1))).0);
        }
        Self(atoms)
    }

    /// An unsigned number as text, perhaps with an exponent after `e`.
    pub(super) fn digits(text: &str) -> Self {
        let Some((mantissa, exponent)) = text.split_once('e') else {
            return Atom::Digits(text.to_owned()).into();
        };
        let sign = exponent.starts_with('-').then_some(Atom::Glyph(glyph::MINUS));
        let size = Atom::Digits(exponent.trim_start_matches('-').to_owned());
        let ten = Box::new(Atom::Digits("10".to_owned()));
        let power = Atom::Above(ten, Self(sign.into_iter().chain([size]).collect()));
        Self(vec![Atom::Digits(mantissa.to_owned()), Atom::Glyph(glyph::CROSS), power])
    }

    /// One formula over another.
    pub fn fraction(numerator: impl Into<Self>, denominator: impl Into<Self>) -> Self {
        Atom::Fraction(numerator.into(), denominator.into()).into()
    }

    /// ∂`of`/∂`by`.
    pub fn partial(of: impl Into<Self>, by: impl Into<Self>) -> Self {
        let after_sign = |math: Self| Self([vec![Atom::Glyph(glyph::PARTIAL)], math.0].concat());
        Self::fraction(after_sign(of.into()), after_sign(by.into()))
    }

    /// The items with commas between them.
    pub fn list<T: Into<Self>>(items: impl IntoIterator<Item = T>) -> Self {
        let items: Vec<_> = items.into_iter().map(|item| item.into().0).collect();
        Self(items.join(&Atom::Glyph(glyph::COMMA)))
    }

    /// The items with commas between them, in round brackets.
    pub fn tuple<T: Into<Self>>(items: impl IntoIterator<Item = T>) -> Self {
        Atom::Fence(Bracket::Round, Self::list(items)).into()
    }

    /// The same with `argument` after each name that `moves`: x²/2 becomes x(t_f)²/2.
    #[must_use]
    pub fn at(&self, argument: &Self, moves: &dyn Fn(&Symbol) -> bool) -> Self {
        let inner = |part: &Self| part.at(argument, moves);
        let mut atoms = Vec::new();
        for atom in &self.0 {
            match atom {
                Atom::Name(name) if moves(name) => {
                    atoms.extend([atom.clone(), Atom::Fence(Bracket::Round, argument.clone())]);
                }
                Atom::Fence(bracket, inside) => atoms.push(Atom::Fence(*bracket, inner(inside))),
                Atom::Fraction(above, below) => {
                    atoms.push(Atom::Fraction(inner(above), inner(below)))
                }
                Atom::Root(inside) => atoms.push(Atom::Root(inner(inside))),
                Atom::Above(base, script) => {
                    atoms.extend(inner(&Self::from((**base).clone())).0);
                    let last = atoms.pop().map(|base| Atom::Above(Box::new(base), inner(script)));
                    atoms.extend(last);
                }
                _ => atoms.push(atom.clone()),
            }
        }
        Self(atoms)
    }

    /// What comes before the first relation, and the rest. Without a relation, all is the rest.
    pub fn split_at_relation(&self) -> (Self, Self) {
        let place = self.0.iter().position(|atom| atom.is(Class::Relation)).unwrap_or(0);
        (Self(self.0[..place].to_vec()), Self(self.0[place..].to_vec()))
    }

    /// Whether there is nothing to print.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether this is just the digit 0.
    pub fn is_zero(&self) -> bool {
        matches!(&self.0[..], [Atom::Digits(digits)] if digits == "0")
    }

    /// This as one atom, in brackets unless it is one already.
    pub(super) fn into_atom(mut self) -> Atom {
        match &self.0[..] {
            [Atom::Fraction(..) | Atom::Root(_)] | [] | [_, _, ..] => {
                Atom::Fence(Bracket::Round, self)
            }
            [_] => self.0.swap_remove(0),
        }
    }

    pub(super) fn has(&self, class: Class) -> bool {
        self.0.iter().any(|atom| atom.is(class))
    }

    pub(super) fn is_product(&self) -> bool {
        self.has(Class::Product) || self.0.iter().any(|atom| matches!(atom, Atom::Times))
    }

    pub(super) fn has_fraction(&self) -> bool {
        self.0.iter().any(|atom| matches!(atom, Atom::Fraction(..)))
    }

    /// Whether a fraction makes this taller than a line, when fractions are stacked.
    pub(super) fn is_tall(&self) -> bool {
        self.0.iter().any(Atom::is_tall)
    }
}

impl Atom {
    pub(super) fn is(&self, class: Class) -> bool {
        matches!(self, Self::Glyph(glyph) if glyph.class == class)
    }

    fn is_tall(&self) -> bool {
        match self {
            Self::Fraction(..) => true,
            Self::Fence(_, inside) | Self::Root(inside) => inside.is_tall(),
            Self::Above(base, _) | Self::Below(base, _) | Self::Prime(base) | Self::Star(base) => {
                base.is_tall()
            }
            _ => false,
        }
    }
}

/// `value` to `digits` significant digits without trailing zeros. Whole digits are never dropped
/// below a thousand million.
fn significant(value: f64, digits: usize) -> String {
    let trim = |text: &str| match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => text.to_owned(),
    };
    let scientific = format!("{value:.*e}", digits - 1);
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    match exponent.parse::<i32>().unwrap_or(0) {
        power @ -4..=8 => trim(&format!("{value:.*}", (digits as i32 - 1 - power).max(0) as usize)),
        power => format!("{}e{power}", trim(mantissa)),
    }
}

impl From<Atom> for Math {
    fn from(atom: Atom) -> Self {
        Self(vec![atom])
    }
}

impl From<&Math> for Math {
    fn from(math: &Math) -> Self {
        math.clone()
    }
}

impl From<&Symbol> for Math {
    fn from(symbol: &Symbol) -> Self {
        Atom::Name(symbol.clone()).into()
    }
}

impl From<Symbol> for Math {
    fn from(symbol: Symbol) -> Self {
        Atom::Name(symbol).into()
    }
}

/// Six significant digits.
impl From<f64> for Math {
    fn from(value: f64) -> Self {
        Self::rounded(value, 6)
    }
}

impl From<usize> for Math {
    fn from(count: usize) -> Self {
        Atom::Digits(count.to_string()).into()
    }
}
