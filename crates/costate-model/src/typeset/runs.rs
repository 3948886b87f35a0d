//! A short formula as runs of plain text, for labels in pictures.

use super::glyph::Class;
use super::math::{Atom, Math};
use super::spelling::{Mark, Part, Spelling};
use super::typesetter::{Style, Typesetter};

/// Where a run sits against the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// On the line.
    Base,
    /// A subscript.
    Below,
    /// A superscript.
    Above,
}

/// Characters that are drawn alike.
#[derive(Clone, Debug)]
pub struct Run {
    /// The characters.
    pub text: String,
    /// Where they sit.
    pub level: Level,
    /// Whether they are a variable's letter.
    pub italic: bool,
}

impl Math {
    /// The formula as runs. A compound fraction or a root is one run of plain text.
    pub fn runs(&self, spelling: &Spelling) -> Vec<Run> {
        let mut runs = Vec::new();
        push_row(&self.0, Level::Base, spelling, &mut runs);
        runs
    }
}

fn push_row(atoms: &[Atom], level: Level, spelling: &Spelling, runs: &mut Vec<Run>) {
    let upright = |text: String, level: Level| Run { text, level, italic: false };
    for (place, atom) in atoms.iter().enumerate() {
        match atom {
            Atom::Name(symbol) => {
                let name = spelling.spell(symbol);
                runs.extend(name.parts.iter().enumerate().map(|(place, part)| Run {
                    text: part.plain().into_owned(),
                    level: if place == 0 { level } else { Level::Below },
                    italic: !matches!(part, Part::Digits(_)) && !name.is_word(),
                }));
                runs.extend(name.mark.map(|mark| match mark {
                    Mark::Star => upright("*".to_owned(), level),
                    Mark::Zero => upright("0".to_owned(), Level::Above),
                }));
            }
            Atom::Above(base, script) | Atom::Below(base, script) => {
                let shift =
                    if matches!(atom, Atom::Above(..)) { Level::Above } else { Level::Below };
                push_row(std::slice::from_ref(base), level, spelling, runs);
                push_row(&script.0, shift, spelling, runs);
            }
            Atom::Prime(base) | Atom::Star(base) => {
                push_row(std::slice::from_ref(base), level, spelling, runs);
                runs.push(upright(
                    if matches!(atom, Atom::Star(_)) { "*" } else { "′" }.to_owned(),
                    level,
                ));
            }
            Atom::Glyph(glyph) => {
                runs.push(upright(Style::Unicode.glyph(glyph, place == 0).text, level))
            }
            Atom::Fence(bracket, inside) => {
                runs.push(upright(Style::Unicode.bracket(*bracket, true, false).text, level));
                push_row(&inside.0, level, spelling, runs);
                runs.push(upright(Style::Unicode.bracket(*bracket, false, false).text, level));
            }
            Atom::Fraction(above, below) if !above.has(Class::Binary) && below.0.len() == 1 => {
                push_row(&above.0, level, spelling, runs);
                runs.push(upright("/".to_owned(), level));
                push_row(&below.0, level, spelling, runs);
            }
            Atom::Times => runs.push(upright(" ".to_owned(), level)),
            _ => {
                let text = Typesetter::new(Style::Unicode, spelling).line(&atom.clone().into());
                runs.push(upright(text, level));
            }
        }
    }
}
