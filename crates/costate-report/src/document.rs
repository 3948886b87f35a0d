//! A result, laid out once for every format.

use costate_algebra::{Definitions, Expr};
use costate_model::Model;
use costate_model::typeset::{Math, Spelling};

use crate::plot::{Figure, Panel};
use crate::{Text, math, text};

/// Headings, sentences, formulas, tables and figures, in order.
///
/// Renderers break long formulas and fit tables and matrices to the page, so a layout never needs
/// to know a width.
#[derive(Clone, Debug, Default)]
pub struct Document {
    pub(crate) title: Text,
    pub(crate) blocks: Vec<Block>,
    pub(crate) spelling: Spelling,
}

#[derive(Clone, Debug)]
pub(crate) enum Block {
    /// A level from 1, and the words.
    Heading(usize, Text),
    Paragraph(Text),
    Warning(Text),
    List(Vec<Text>),
    Equations(Vec<Math>),
    Matrix(Matrix),
    Table(Table),
    Code(String),
    Figure(Figure),
    Sketch(Box<Panel>),
}

#[derive(Clone, Debug)]
pub(crate) struct Matrix {
    pub name: Math,
    /// The letter for entries that are listed apart.
    pub letter: String,
    pub rows: Vec<Vec<Math>>,
}

/// Rows under a header. A column of plain numbers is set flush right by [`Table::numeric`].
#[derive(Clone, Debug, Default)]
pub struct Table {
    pub(crate) header: Vec<Text>,
    pub(crate) rows: Vec<Vec<Text>>,
    pub(crate) numeric: Vec<usize>,
}

impl Table {
    /// A table with these column heads. If all are empty, it has no header.
    pub fn new(header: impl IntoIterator<Item = Text>) -> Self {
        Self { header: header.into_iter().collect(), ..Self::default() }
    }

    /// Sets these columns, counted from 0, flush right.
    #[must_use]
    pub fn numeric(mut self, columns: impl IntoIterator<Item = usize>) -> Self {
        self.numeric.extend(columns);
        self
    }

    /// Adds a row. A short one is filled with empty cells.
    pub fn row(&mut self, cells: impl IntoIterator<Item = Text>) -> &mut Self {
        let mut cells: Vec<Text> = cells.into_iter().collect();
        cells.resize(self.header.len(), Text::default());
        self.rows.push(cells);
        self
    }

    pub(crate) fn has_header(&self) -> bool {
        self.header.iter().any(|head| !head.is_empty())
    }

    /// The columns that hold something. The others are not printed.
    pub(crate) fn filled_columns(&self) -> Vec<usize> {
        (0..self.header.len()).filter(|&c| self.rows.iter().any(|row| !row[c].is_empty())).collect()
    }
}

impl Document {
    /// An empty document under the model's title, which prints the model's names apart.
    pub fn about(model: &Model) -> Self {
        let title = model.title.as_ref().map(Text::from).unwrap_or_default();
        Self { title, blocks: Vec::new(), spelling: Spelling::of(model) }
    }

    /// An empty document that is about no model.
    pub fn new(title: Text) -> Self {
        Self { title, ..Self::default() }
    }

    fn push(&mut self, block: Block) -> &mut Self {
        self.blocks.push(block);
        self
    }

    /// Starts a section.
    pub fn heading(&mut self, words: Text) -> &mut Self {
        self.push(Block::Heading(1, words))
    }

    /// Starts a part of a section.
    pub fn subheading(&mut self, words: Text) -> &mut Self {
        self.push(Block::Heading(2, words))
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, words: Text) -> &mut Self {
        if words.is_empty() { self } else { self.push(Block::Paragraph(words)) }
    }

    /// Adds a paragraph that the reader must not miss. The word "Warning" is put before it.
    pub fn warning(&mut self, words: Text) -> &mut Self {
        self.push(Block::Warning(words))
    }

    /// Adds a list with bullets, if it has items.
    pub fn list(&mut self, items: impl IntoIterator<Item = Text>) -> &mut Self {
        let items: Vec<_> = items.into_iter().collect();
        if items.is_empty() { self } else { self.push(Block::List(items)) }
    }

    /// Displays formulas, one under another and lined up at their first relation.
    pub fn equations(&mut self, equations: impl IntoIterator<Item = Math>) -> &mut Self {
        let equations: Vec<_> = equations.into_iter().collect();
        if equations.is_empty() { self } else { self.push(Block::Equations(equations)) }
    }

    /// Displays one formula.
    pub fn equation(&mut self, equation: Math) -> &mut Self {
        self.equations([equation])
    }

    /// Displays "where" and the abbreviations, if there are any.
    pub fn abbreviations(&mut self, abbreviations: &Definitions) -> &mut Self {
        if abbreviations.is_empty() {
            return self;
        }
        let lines = abbreviations.iter().map(|(name, body)| math!("{} = {}", name, body));
        self.paragraph(text!("where")).equations(lines)
    }

    /// Displays `name` = the matrix. Entries that are too wide for the page are named by `letter`
    /// with their row and column, as in J₁₂, and listed below it.
    pub fn matrix(&mut self, name: Math, letter: &str, rows: &[Vec<Expr>]) -> &mut Self {
        let rows = rows.iter().map(|row| row.iter().map(Math::from).collect()).collect();
        self.matrix_of(name, letter, rows)
    }

    /// The same as [`Document::matrix`], for entries that are numbers or other formulas.
    pub fn matrix_of(&mut self, name: Math, letter: &str, rows: Vec<Vec<Math>>) -> &mut Self {
        self.push(Block::Matrix(Matrix { name, letter: letter.to_owned(), rows }))
    }

    /// Adds a table, if it has rows.
    pub fn table(&mut self, table: Table) -> &mut Self {
        if table.filled_columns().is_empty() { self } else { self.push(Block::Table(table)) }
    }

    /// Adds lines that are shown exactly as they are, such as a quotation from the user's file.
    pub fn code(&mut self, lines: impl Into<String>) -> &mut Self {
        self.push(Block::Code(lines.into()))
    }

    /// Adds a figure. It is drawn in HTML, and in a whole LaTeX or Markdown document.
    pub fn figure(&mut self, figure: Figure) -> &mut Self {
        self.push(Block::Figure(figure))
    }

    /// Adds a small plot in characters. Only a terminal shows it.
    pub fn sketch(&mut self, panel: Panel) -> &mut Self {
        self.push(Block::Sketch(Box::new(panel)))
    }

    /// Adds all of `other` but its title.
    pub fn append(&mut self, other: Self) -> &mut Self {
        self.blocks.extend(other.blocks);
        self
    }

    /// Adds all of `other` as one section under `heading`, with its own headings a level lower.
    pub fn section(&mut self, heading: Text, other: Self) -> &mut Self {
        self.heading(heading).blocks.extend(other.blocks.into_iter().map(|block| match block {
            Block::Heading(level, words) => Block::Heading(level + 1, words),
            block => block,
        }));
        self
    }

    /// The figures, in order.
    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.blocks.iter().filter_map(|block| match block {
            Block::Figure(figure) => Some(figure),
            _ => None,
        })
    }
}
