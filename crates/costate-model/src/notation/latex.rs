//! LaTeX commands, as the tokens that plain text would give.

use super::letters::is_greek_name;
use super::lexer::Lexer;
use super::{Bracket, Builtin, Comparison, Kind, Token};

/// Commands that change only the typeface of their argument.
#[rustfmt::skip]
const STYLES: &[&str] = &[
    "mathrm", "mathit", "mathbf", "mathsf", "mathtt", "mathcal", "mathscr", "mathfrak", "mathbb",
    "mathnormal", "boldsymbol", "bm", "pmb", "operatorname", "ensuremath", "vec",
];
/// Commands whose argument is prose, unless it is a single name.
const TEXTS: &[&str] = &["text", "textrm", "textit", "textbf", "textnormal", "textup", "mbox"];
/// Commands that print nothing that matters.
#[rustfmt::skip]
const SILENT: &[&str] = &[
    ",", ";", ":", "!", " ", "\n", ">", "/", "displaystyle", "textstyle", "scriptstyle", "nonumber",
    "notag", "limits", "nolimits", "rm", "it", "bf", "cal", "thinspace", "enspace", "allowbreak",
    "displaybreak", "small", "footnotesize", "scriptsize", "tiny", "normalsize", "hline", "relax",
    "mathstrut", "strut", "boxed", "lefteqn", "shoveleft", "shoveright", "mathopen", "mathclose",
];
/// Commands that print nothing that matters, and take an argument.
const SILENT_WITH_ARGUMENT: &[&str] =
    &["label", "tag", "hspace", "vspace", "phantom", "hphantom", "vphantom", "color", "textcolor"];

pub(super) fn is_style(name: &str) -> bool {
    STYLES.contains(&name) || TEXTS.contains(&name)
}

fn is_size(name: &str) -> bool {
    let size = name.trim_end_matches(['l', 'r', 'm']);
    matches!(name, "left" | "right" | "middle") || matches!(size, "big" | "Big" | "bigg" | "Bigg")
}

/// Whether a backslash before these letters starts a command that the notation knows.
pub(crate) fn is_command(name: &str) -> bool {
    greek_prefix(name).is_some()
        || is_style(name)
        || is_size(name)
        || mark(name).or_else(|| plain(name)).is_some()
}

/// The Greek letter that a command names, even with a capital glued on as in `\betaS`.
fn greek_prefix(name: &str) -> Option<&str> {
    let end = name.char_indices().skip(1).find(|(_, c)| c.is_uppercase());
    Some(&name[..end.map_or(name.len(), |(at, _)| at)]).filter(|letter| is_greek_name(letter))
}

fn mark(name: &str) -> Option<Kind> {
    Some(match name {
        "dot" | "ddot" => Kind::Prime,
        "bar" | "overline" => Kind::Accent('¯'),
        "hat" | "widehat" => Kind::Accent('^'),
        "tilde" | "widetilde" => Kind::Accent('~'),
        _ => return None,
    })
}

fn plain(name: &str) -> Option<Kind> {
    Some(match name {
        "frac" | "dfrac" | "tfrac" | "cfrac" | "nicefrac" => Kind::Fraction,
        "cdot" | "times" | "cdotp" => Kind::Times,
        "ast" | "star" => Kind::Star,
        "div" => Kind::Slash,
        "prime" => Kind::Prime,
        "{" | "lbrace" => Kind::Open(Bracket::Curly),
        "}" | "rbrace" => Kind::Close(Bracket::Curly),
        "lbrack" => Kind::Open(Bracket::Square),
        "rbrack" => Kind::Close(Bracket::Square),
        "lvert" => Kind::Open(Bracket::Bars),
        "rvert" => Kind::Close(Bracket::Bars),
        "equiv" | "coloneqq" | "triangleq" => Kind::Comparison(Comparison::Equal),
        "approx" | "simeq" | "cong" => Kind::Comparison(Comparison::About),
        "ne" | "neq" => Kind::Comparison(Comparison::Unequal),
        "le" | "leq" | "leqslant" | "lt" => Kind::Comparison(Comparison::Below),
        "ge" | "geq" | "geqslant" | "gt" => Kind::Comparison(Comparison::Above),
        "quad" | "qquad" => Kind::Gap,
        "vert" | "mid" => Kind::Other('|'),
        "partial" => Kind::Other('∂'),
        "infty" => Kind::Other('∞'),
        "pm" => Kind::Other('±'),
        "%" => Kind::Other('%'),
        "\\" | "cr" => Kind::Other('\n'),
        "Rightarrow" | "Leftrightarrow" | "Longrightarrow" | "Longleftrightarrow" | "implies"
        | "iff" | "therefore" | "rightarrow" | "leftrightarrow" => Kind::Other('⇒'),
        _ => Kind::Function(Builtin::named(name)?),
    })
}

impl Lexer<'_> {
    pub(super) fn command(&mut self) {
        let start = self.at;
        self.at += 1;
        let mut name = self.take_while(|c| c.is_ascii_alphabetic());
        if name.is_empty() {
            name.extend(self.peek(0));
            self.at += name.chars().count();
        }
        if let Some(letter) = greek_prefix(&name) {
            self.at = start + 1 + letter.len();
            return self.greek_word(letter, start);
        }
        match name.as_str() {
            "ell" => self.greek_word("l", start),
            "Re" => self.greek_word("R", start),
            "begin" | "end" => self.environment(&name, start),
            name if SILENT.contains(&name) => {}
            name if SILENT_WITH_ARGUMENT.contains(&name) => {
                self.at += usize::from(self.looking_at("*"));
                self.argument();
            }
            name if is_size(name) => self.sized_bracket(name, start),
            name if is_style(name) || mark(name).is_some() => self.styled(name, start),
            _ => self.simple(name, start),
        }
    }

    fn simple(&mut self, name: String, start: usize) {
        let kind = plain(&name).unwrap_or(Kind::Command(name));
        if kind == Kind::Other('\n') {
            self.skip_row_spacing();
        }
        self.push(kind.clone(), start);
        // In `\frac12` each digit is an argument.
        for _ in 0..2 {
            if let Some(digit) =
                self.peek(0).filter(|c| kind == Kind::Fraction && c.is_ascii_digit())
            {
                self.at += 1;
                self.push(Kind::Number(digit.into()), self.at - 1);
            }
        }
    }

    /// Skips the `[2pt]` of `\\[2pt]`.
    fn skip_row_spacing(&mut self) {
        let start = self.at;
        if self.looking_at("[") {
            self.at += 1;
            let amount = self.take_while(|c| c.is_ascii_digit() || ".- ".contains(c));
            let unit = self.take_while(|c| c.is_ascii_lowercase());
            let is_length = !amount.is_empty() && unit.len() == 2 && self.looking_at("]");
            self.at = if is_length { self.at + 1 } else { start };
        }
    }

    fn environment(&mut self, command: &str, start: usize) {
        let argument = self.argument().unwrap_or_default();
        let name: String = argument.iter().map(|letter| letter.0).filter(|&c| c != '*').collect();
        if command == "end" {
            return self.push(Kind::End(name), start);
        }
        if ["[t]", "[b]", "[c]", "[r]", "[l]"].iter().any(|option| self.looking_at(option)) {
            self.at += 3;
        }
        if matches!(name.as_str(), "array" | "alignat" | "alignedat" | "IEEEeqnarray") {
            self.argument();
        }
        self.push(Kind::Begin(name), start);
    }

    /// A bracket after `\left`, `\right` or `\big`.
    fn sized_bracket(&mut self, size: &str, start: usize) {
        self.take_while(char::is_whitespace);
        let before = self.tokens.len();
        match self.peek(0) {
            Some('.') => self.at += 1,
            Some('\\')
                if ["\\{", "\\}", "\\lb", "\\rb", "\\lv", "\\rv", "\\v"]
                    .iter()
                    .any(|b| self.looking_at(b)) =>
            {
                self.command();
            }
            Some(c @ ('(' | ')' | '[' | ']' | '|' | '/')) => self.token(c),
            _ => {}
        }
        let span = self.since(start);
        if let Some(token) = self.tokens.get_mut(before) {
            token.span = span;
            if token.kind == Kind::Other('|') && (size == "left" || size.ends_with('l')) {
                token.kind = Kind::Open(Bracket::Bars);
            } else if token.kind == Kind::Other('|') && (size == "right" || size.ends_with('r')) {
                token.kind = Kind::Close(Bracket::Bars);
            }
        }
    }

    /// A typeface, a piece of text or an accent, with its argument.
    fn styled(&mut self, name: &str, start: usize) {
        let Some(argument) = self.argument() else {
            return self.push(Kind::Command(name.to_owned()), start);
        };
        let mut inner = self.inner(argument);
        let is_one_word = matches!(&inner[..], [only] if only.word().is_some())
            && !argument.iter().any(|letter| letter.0.is_whitespace());
        if TEXTS.contains(&name) && !is_one_word {
            let text: String = argument.iter().map(|letter| letter.0).collect();
            let kind = if text.trim().is_empty() { Kind::Gap } else { Kind::Text(text) };
            return self.push(kind, start);
        }
        let marks = std::iter::repeat_n(mark(name), if name == "ddot" { 2 } else { 1 });
        inner.extend(marks.flatten().map(|kind| Token::new(kind, self.since(start))));
        if let Some(first) = inner.first_mut().filter(|first| first.word().is_some()) {
            first.span = self.since(start);
        }
        self.tokens.extend(inner);
    }
}
