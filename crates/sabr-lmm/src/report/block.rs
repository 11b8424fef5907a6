//! What a section is made of.

use super::plot::Figure;

#[derive(Clone, Debug)]
pub(super) enum Block {
    Text(String),
    List(String, Vec<String>),
    Table(Table),
    /// Pictures side by side under a caption, which only the page shows.
    Figures(String, Vec<Figure>),
    /// Folded away on the page, and left out of a summary.
    Detail(Box<Block>),
}

impl Block {
    pub fn detail(self) -> Self {
        Self::Detail(Box::new(self))
    }

    pub fn is_empty(&self) -> bool {
        match self {
            Self::Text(text) => text.is_empty(),
            Self::List(_, items) => items.is_empty(),
            Self::Table(table) => table.rows.is_empty(),
            Self::Figures(_, figures) => figures.is_empty(),
            Self::Detail(block) => block.is_empty(),
        }
    }

    pub fn caption(&self) -> &str {
        match self {
            Self::Text(_) => "",
            Self::List(caption, _) | Self::Table(Table { caption, .. }) | Self::Figures(caption, _) => caption,
            Self::Detail(block) => block.caption(),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Table {
    pub caption: String,
    pub headings: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Table {
    pub fn block(
        caption: impl Into<String>,
        headings: impl IntoIterator<Item = impl Into<String>>,
        rows: impl IntoIterator<Item = impl Into<Vec<Cell>>>,
    ) -> Block {
        let headings = headings.into_iter().map(Into::into).collect();
        Block::Table(Self { caption: caption.into(), headings, rows: rows.into_iter().map(Into::into).collect() })
    }

    /// Whether a column holds words, which line up on the left.
    pub fn is_words(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].is_words)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Cell {
    pub text: String,
    pub is_words: bool,
    /// Its colour in a heat map, from −1 to 1.
    pub heat: Option<f64>,
}

impl Cell {
    pub fn words(text: impl ToString) -> Self {
        Self { text: text.to_string(), is_words: true, heat: None }
    }

    pub fn number(text: impl ToString) -> Self {
        Self { text: text.to_string(), ..Self::default() }
    }

    pub fn fixed(value: f64, decimals: usize) -> Self {
        Self::number(super::format::fixed(value, decimals))
    }

    /// A number that is coloured fully at `±full`.
    pub fn heated(value: f64, decimals: usize, full: f64) -> Self {
        Self { heat: (full > 0.0).then(|| value / full), ..Self::fixed(value, decimals) }
    }
}
