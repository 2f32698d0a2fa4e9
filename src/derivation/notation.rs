//! The figures' notation as `pretty` documents, marked up so that each format can spell it in its own way.

use super::symbols::{is_accent, lowered};
use pretty::{Arena, DocAllocator, DocBuilder, Render, RenderAnnotated};
use std::borrow::Cow;
use std::convert::Infallible;

/// What a piece of notation is. Unmarked text is symbols, numbers and spaces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mark {
    /// A user's name: text, whatever it looks like.
    Name,
    Keyword,
    /// A capital that names a label.
    Label,
    /// A letter and its number, such as a wire.
    Numbered,
    Subscript,
    Superscript,
}

pub(crate) type Doc<'a> = DocBuilder<'a, Arena<'a, Mark>, Mark>;

/// Builds documents. They live in an arena, so dropping a long one does not recurse.
#[derive(Clone, Copy)]
pub(crate) struct Pen<'a>(pub &'a Arena<'a, Mark>);

impl<'a> Pen<'a> {
    pub fn text(self, text: impl Into<Cow<'a, str>>) -> Doc<'a> {
        self.0.text(text)
    }

    pub fn show(self, value: impl ToString) -> Doc<'a> {
        self.text(value.to_string())
    }

    pub fn nil(self) -> Doc<'a> {
        self.0.nil()
    }

    pub fn line(self) -> Doc<'a> {
        self.0.line()
    }

    pub fn name(self, name: impl Into<Cow<'a, str>>) -> Doc<'a> {
        self.text(name).annotate(Mark::Name)
    }

    pub fn keyword(self, word: &'a str) -> Doc<'a> {
        self.text(word).annotate(Mark::Keyword)
    }

    pub fn label(self, letter: &'a str) -> Doc<'a> {
        self.text(letter).annotate(Mark::Label)
    }

    pub fn subscript(self, text: impl ToString) -> Doc<'a> {
        self.text(format!("_{}", text.to_string())).annotate(Mark::Subscript)
    }

    pub fn superscript(self, text: impl ToString) -> Doc<'a> {
        self.text(format!("^{}", text.to_string())).annotate(Mark::Superscript)
    }

    /// `a, b, c`, filling lines.
    pub fn commas(self, items: impl IntoIterator<Item = Doc<'a>>) -> Doc<'a> {
        let mut items = items.into_iter();
        let first = items.next().unwrap_or_else(|| self.nil());
        items.fold(first, |list, item| list + "," + (self.line() + item).group())
    }

    /// `(a, b, c)`, with later lines indented.
    pub fn arguments(self, items: impl IntoIterator<Item = Doc<'a>>) -> Doc<'a> {
        self.commas(items).nest(4).parens()
    }

    /// Text that may break at any space.
    pub fn words(self, text: &str) -> Doc<'a> {
        self.0.intersperse(text.split(' ').map(|word| self.text(word.to_owned())), self.line().group())
    }

    /// Marks up notation that is written as in spec/: a word is a keyword, a capital of `ABPDE` is
    /// calligraphic, `_` and `^` start scripts, and a user's name stands between backticks.
    pub fn notation(self, text: &str) -> Doc<'a> {
        let mut doc = self.nil();
        let mut rest = text;
        while !rest.is_empty() {
            let (length, mark) = first_piece(rest);
            let piece = self.text(rest[..length].trim_matches('`').to_owned());
            doc += mark.map_or(piece.clone(), |mark| piece.annotate(mark));
            rest = &rest[length..];
        }
        doc
    }

    /// One item a line.
    pub fn lines(self, items: impl IntoIterator<Item = Doc<'a>>) -> Doc<'a> {
        self.0.intersperse(items, self.0.hardline())
    }
}

/// The length and the mark of the piece that `text` starts with.
fn first_piece(text: &str) -> (usize, Option<Mark>) {
    let run = |from: usize, within: &dyn Fn(char) -> bool| {
        text[from..].find(|c| !within(c)).map_or(text.len(), |end| from + end)
    };
    let through = |close: char| text[1..].find(close).map_or(text.len(), |end| end + 2);
    let is_attached = |c: char| is_accent(c) || lowered(c).is_some();
    let mut word = run(0, &|c| c.is_ascii_alphabetic());
    // `next_range` is one word, and `input_i` is a word and a subscript.
    while word > 1 && text[word..].starts_with('_') && run(word + 1, &|c| c.is_ascii_lowercase()) > word + 2 {
        word = run(word + 1, &|c| c.is_ascii_lowercase());
    }
    match text.chars().next().unwrap_or_default() {
        '`' => (through('`'), Some(Mark::Name)),
        '_' if text.starts_with("_(") => (through(')'), Some(Mark::Subscript)),
        '_' => (run(1, &|c| c.is_ascii_alphanumeric() || is_attached(c)), Some(Mark::Subscript)),
        '^' => (run(1, &char::is_alphanumeric), Some(Mark::Superscript)),
        _ if word > 1 => (word, Some(Mark::Keyword)),
        'A' | 'B' | 'P' | 'D' | 'E' => (1, Some(Mark::Label)),
        first => (run(first.len_utf8(), &is_attached), None),
    }
}

/// How a format writes a piece of notation.
pub(crate) type Spelling = fn(out: &mut String, mark: Option<Mark>, text: &str);

pub(crate) fn verbatim(out: &mut String, _: Option<Mark>, text: &str) {
    out.push_str(text);
}

/// A width at which no line is broken.
pub(crate) const ONE_LINE: usize = usize::MAX / 2;

/// Lays out what `write` builds.
pub(crate) fn render(
    width: usize,
    spelling: Spelling,
    write: impl for<'a> FnOnce(Pen<'a>) -> Doc<'a>,
) -> String {
    let arena = Arena::new();
    let mut writer = Writer { out: String::new(), mark: None, spelling, indent: None };
    let Ok(()) = write(Pen(&arena)).group().render_raw(width, &mut writer);
    writer.out
}

/// The notation as it is, on one line.
pub(crate) fn inline(write: impl for<'a> FnOnce(Pen<'a>) -> Doc<'a>) -> String {
    render(ONE_LINE, verbatim, write)
}

struct Writer {
    out: String,
    mark: Option<Mark>,
    spelling: Spelling,
    /// Of this line, while it has only spaces.
    indent: Option<usize>,
}

/// Indentation stops here, or a deep term would take space by the square of its depth.
const DEEPEST_INDENT: [u8; 200] = [b' '; 200];

impl Render for Writer {
    type Error = Infallible;

    fn write_str(&mut self, text: &str) -> Result<usize, Infallible> {
        let indent = self.indent.filter(|_| DEEPEST_INDENT.starts_with(text.as_bytes()));
        let shown = indent.map_or(text, |indent| &text[..text.len().min(DEEPEST_INDENT.len() - indent)]);
        self.indent = if text == "\n" { Some(0) } else { indent.map(|indent| indent + shown.len()) };
        (self.spelling)(&mut self.out, self.mark, shown);
        Ok(text.len())
    }

    fn fail_doc(&self) -> Infallible {
        unreachable!("a pen builds no failing document")
    }
}

impl<'a> RenderAnnotated<'a, Mark> for Writer {
    fn push_annotation(&mut self, mark: &'a Mark) -> Result<(), Infallible> {
        self.mark = Some(*mark);
        Ok(())
    }

    fn pop_annotation(&mut self) -> Result<(), Infallible> {
        self.mark = None;
        Ok(())
    }
}
