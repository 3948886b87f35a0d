//! Files as editors save them, decoded to plain text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Diagnostic, Source, Span, limits};

impl Source {
    /// Reads a text file, as [`Source::decode`] does its bytes.
    ///
    /// # Errors
    /// If the file cannot be read, is not text, or is past [`limits::FILE_BYTES`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Diagnostic> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|error| {
                Diagnostic::error(match error.kind() {
                    io::ErrorKind::NotFound => format!("there is no file `{name}`"),
                    _ if path.is_dir() => format!("`{name}` is a folder, and a file is needed"),
                    _ => format!("cannot read `{name}`: {error}"),
                })
            })?;
        Self::decode(&name, &bytes)
    }

    /// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252. Every
    /// kind of line end becomes `\n`.
    ///
    /// # Errors
    /// If the bytes are not text, or are past [`limits::FILE_BYTES`].
    pub fn decode(name: &str, bytes: &[u8]) -> Result<Self, Diagnostic> {
        if bytes.len() > limits::FILE_BYTES {
            return Err(limits::exceeded(
                &format!("the size of `{name}` in bytes"),
                limits::FILE_BYTES,
            ));
        }
        let (text, encoding, _) = encoding_of(bytes).decode(bytes);
        let text = text.trim_end_matches(['\0', '\u{1a}']);
        if text.contains('\0') || bytes.starts_with(b"%PDF") || bytes.starts_with(b"{\\rtf") {
            return Err(Diagnostic::error(format!("`{name}` is not a plain text file"))
                .hint("save it as plain text in UTF-8; Word, RTF and PDF files cannot be read"));
        }
        Ok(Self::decoded(name, with_line_feeds(text), encoding == WINDOWS_1252))
    }

    /// A note for a file that is not Unicode. Nothing in such a file names its code page, so the
    /// letters outside ASCII may have been misread.
    pub fn encoding_note(&self) -> Option<Diagnostic> {
        let mut letters = self.is_guessed().then(|| self.text().char_indices())?;
        let (at, letter) = letters.find(|(_, letter)| !letter.is_ascii())?;
        let message = format!("this file is read as Windows-1252, in which this is `{letter}`");
        let note = Diagnostic::note(message).hint("if that is wrong, save the file as UTF-8");
        Some(note.at(self, Span::new(at, at + letter.len_utf8())))
    }
}

/// The text with `\n` for every line end, and without byte-order marks.
fn with_line_feeds(text: &str) -> String {
    if !["\r", "\u{feff}", "\u{2028}", "\u{2029}"].iter().any(|mark| text.contains(mark)) {
        return text.to_owned();
    }
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\u{feff}', "");
    text.replace(['\r', '\u{2028}', '\u{2029}'], "\n")
}

/// The encoding to assume where there is no byte-order mark. Mostly-ASCII text in UTF-16 has a
/// zero in every other byte.
fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    if !bytes.contains(&0) && str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    let zeros = |from: usize| bytes.iter().skip(from).step_by(2).filter(|&&b| b == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if odd > bytes.len() / 8 && odd > 4 * even {
        UTF_16LE
    } else if even > bytes.len() / 8 && even > 4 * odd {
        UTF_16BE
    } else if is_mostly_utf8(bytes) {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// Text in a code page is seldom valid UTF-8 by chance, so one stray byte does not make a file so.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let valid =
        bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii());
    valid.count() >= bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}
