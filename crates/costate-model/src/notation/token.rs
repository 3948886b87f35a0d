//! The tokens of the notation.

use costate_algebra::{Function, Symbol};

use super::Word;
use crate::Span;

/// A token and its place.
#[derive(Clone, Debug)]
pub struct Token {
    /// What it is.
    pub kind: Kind,
    /// Where it is.
    pub span: Span,
}

/// What a token is. Text, Unicode and LaTeX spellings of one thing give one kind.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// Digits, perhaps with points and a power of ten, as typed.
    Number(String),
    /// Letters with their subscripts, not yet matched to names.
    Word(Word),
    /// A declared name.
    Name(Symbol),
    /// The constant π.
    Pi,
    /// Euler's number.
    Euler,
    /// A built-in function.
    Function(Builtin),
    /// `+`
    Plus,
    /// `-`
    Minus,
    /// `*`, which a derivation also uses to mark an optimum or an equilibrium.
    Star,
    /// Any other sign of multiplication.
    Times,
    /// `/`
    Slash,
    /// `^` or `**`, or the start of a superscript.
    Caret,
    /// `\frac`, which its two parts follow.
    Fraction,
    /// An opening bracket.
    Open(Bracket),
    /// A closing bracket.
    Close(Bracket),
    /// `=`, `<` and the like.
    Comparison(Comparison),
    /// A prime after a name, or a dot above it.
    Prime,
    /// A bar, a hat or a tilde above the name before it.
    Accent(char),
    /// `\quad` or wider.
    Gap,
    /// Words inside `\text`.
    Text(String),
    /// `\begin`, with the environment's name less its star.
    Begin(String),
    /// `\end`, with the environment's name less its star.
    End(String),
    /// Any other LaTeX command, without its backslash.
    Command(String),
    /// Any other character. LaTeX's `\\` is a line feed.
    Other(char),
}

/// The shape of a bracket.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    /// `( )`
    Round,
    /// `[ ]`
    Square,
    /// `\{ \}`
    Curly,
    /// `{ }`, which LaTeX does not print.
    Group,
    /// `\left| \right|`
    Bars,
}

/// How two sides compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// `=`
    Equal,
    /// `≈`
    About,
    /// `≠`
    Unequal,
    /// `<` or `≤`
    Below,
    /// `>` or `≥`
    Above,
}

/// A function of the notation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    /// The square root.
    Sqrt,
    /// Any other.
    Plain(Function),
}

impl Builtin {
    pub(super) const NAMES: &[&str] =
        &["exp", "log", "ln", "sqrt", "sin", "cos", "tan", "tanh", "abs", "min", "max"];

    /// The function with this name.
    pub fn named(name: &str) -> Option<Self> {
        Some(Self::Plain(match name {
            "sqrt" => return Some(Self::Sqrt),
            "exp" => Function::Exp,
            "log" | "ln" => Function::Log,
            "sin" => Function::Sin,
            "cos" => Function::Cos,
            "tan" => Function::Tan,
            "tanh" => Function::Tanh,
            "abs" => Function::Abs,
            "sign" | "sgn" => Function::Sign,
            "min" => Function::Min,
            "max" => Function::Max,
            _ => return None,
        }))
    }

    /// Its name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sqrt => "sqrt",
            Self::Plain(function) => function.name(),
        }
    }

    /// Whether it is `min` or `max`, which take several arguments.
    pub fn is_extreme(self) -> bool {
        matches!(self, Self::Plain(Function::Min | Function::Max))
    }
}

impl Token {
    /// A token at a place.
    pub fn new(kind: Kind, span: Span) -> Self {
        Self { kind, span }
    }

    /// The spelling, if this is a word.
    pub fn word(&self) -> Option<&str> {
        match &self.kind {
            Kind::Word(word) => Some(word.spelling()),
            _ => None,
        }
    }

    /// Whether `next` follows without a space.
    pub fn touches(&self, next: &Self) -> bool {
        self.span.end >= next.span.start
    }

    /// The place of a run of tokens.
    pub fn span_of(tokens: &[Self]) -> Option<Span> {
        tokens.iter().map(|token| token.span).reduce(Span::join)
    }
}

impl Kind {
    /// Whether a factor can start with this.
    pub fn starts_factor(&self) -> bool {
        matches!(
            self,
            Self::Number(_)
                | Self::Word(_)
                | Self::Name(_)
                | Self::Pi
                | Self::Euler
                | Self::Function(_)
                | Self::Fraction
                | Self::Open(_)
        )
    }
}
