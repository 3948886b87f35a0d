//! Rows of data as CSV.

/// One value in a row.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Field {
    /// A number, written in full. One that is not finite is left empty.
    Number(f64),
    /// Words, which a spreadsheet will not take for a formula.
    Text(String),
    /// Nothing.
    Empty,
}

/// A header and rows of values.
#[derive(Clone, Debug, Default)]
pub struct Rows(String);

impl Rows {
    /// No rows yet, under these column names.
    pub fn new<T: Into<Field>>(header: impl IntoIterator<Item = T>) -> Self {
        Self(csv_line(header))
    }

    /// Adds a row.
    pub fn row<T: Into<Field>>(&mut self, fields: impl IntoIterator<Item = T>) -> &mut Self {
        self.0 += &csv_line(fields);
        self
    }

    /// The text of the CSV file.
    pub fn into_csv(self) -> String {
        self.0
    }
}

/// One line of a CSV file, with its line end.
pub fn csv_line<T: Into<Field>>(fields: impl IntoIterator<Item = T>) -> String {
    let fields: Vec<String> = fields.into_iter().map(|field| field.into().written()).collect();
    fields.join(",") + "\n"
}

impl Field {
    fn written(self) -> String {
        match self {
            Self::Number(0.0) => "0".to_owned(),
            Self::Number(value) if (1e-5..1e16).contains(&value.abs()) => value.to_string(),
            Self::Number(value) if value.is_finite() => format!("{value:e}"),
            Self::Number(_) | Self::Empty => String::new(),
            Self::Text(mut words) => {
                if words.trim_start().starts_with(['=', '+', '-', '@']) {
                    words.insert(0, '\'');
                }
                match words.contains([',', ';', '"', '\n', '\r', '\t']) {
                    true => format!("\"{}\"", words.replace('"', "\"\"")),
                    false => words,
                }
            }
        }
    }
}

impl From<f64> for Field {
    fn from(value: f64) -> Self {
        Self::Number(value)
    }
}

impl From<Option<f64>> for Field {
    fn from(value: Option<f64>) -> Self {
        value.map_or(Self::Empty, Self::Number)
    }
}

impl From<String> for Field {
    fn from(words: String) -> Self {
        Self::Text(words)
    }
}

impl From<&str> for Field {
    fn from(words: &str) -> Self {
        Self::Text(words.to_owned())
    }
}
