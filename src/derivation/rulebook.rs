//! Reads a page of spec/, so that the command prints the rules from the text that people read.
//!
//! A `## ` heading opens a section and a `### ` heading an entry. An entry's first fenced block is its
//! figure: for a rule, one premise a line, a line of `─`, and the conclusion.

/// A rule or a repair, as spec/ states it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub section: &'static str,
    pub name: &'static str,
    /// The Markdown under the heading.
    pub body: &'static str,
}

pub(crate) fn entries(page: &'static str) -> Vec<Entry> {
    let heading =
        |text: &'static str| text.split_once('\n').map_or((text, ""), |(title, rest)| (title.trim(), rest));
    let mut entries = Vec::new();
    for (section, text) in page.split("\n## ").skip(1).map(heading) {
        for (name, body) in text.split("\n### ").skip(1).map(heading) {
            entries.push(Entry { section, name, body: body.trim() });
        }
    }
    entries
}

impl Entry {
    fn figure(&self) -> impl Iterator<Item = &'static str> {
        self.body.split("```").nth(1).unwrap_or_default().lines().skip(1)
    }

    pub fn premises(&self) -> Vec<&'static str> {
        self.figure().take_while(|line| !line.starts_with('─')).collect()
    }

    pub fn conclusion(&self) -> &'static str {
        self.figure().last().unwrap_or_default()
    }

    /// The words after the figure.
    pub fn note(&self) -> &'static str {
        self.body.rsplit("```").next().unwrap_or_default().trim()
    }

    /// The body for a terminal: fenced blocks are indented instead.
    pub fn plain(&self) -> String {
        let mut fenced = false;
        let mut text = String::new();
        for line in self.body.lines() {
            if line.starts_with("```") {
                fenced = !fenced;
            } else {
                text += if fenced { "    " } else { "" };
                text += line;
                text.push('\n');
            }
        }
        text
    }
}
