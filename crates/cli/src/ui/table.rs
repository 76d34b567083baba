//! Tables that stay readable in a narrow terminal.

use std::io;

use textwrap::core::display_width;

use super::{Tone, text};

const INDENT: &str = "  ";
const HANGING: &str = "    ";
const GAP: &str = "  ";

#[derive(Clone, Copy, Debug)]
pub(crate) enum Align {
    Left,
    Right,
}

pub(crate) struct Table {
    columns: &'static [(&'static str, Align)],
    rows: Vec<Vec<String>>,
    /// Each follows the number of rows given.
    remarks: Vec<(usize, String)>,
}

impl Table {
    pub(crate) fn new(columns: &'static [(&'static str, Align)]) -> Self {
        Self { columns, rows: Vec::new(), remarks: Vec::new() }
    }

    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().map(|cell| text::safe(&cell)).collect());
    }

    /// Adds a sentence below the last row, which takes no part in the columns.
    pub(crate) fn remark(&mut self, remark: &str) {
        self.remarks.push((self.rows.len(), text::safe(remark)));
    }

    /// Columns if they fit standard output, and otherwise a short paragraph a row.
    pub(crate) fn text(&self) -> String {
        let terminal = terminal_size::terminal_size_of(io::stdout());
        self.text_within(terminal.map_or(usize::MAX, |(width, _)| width.0.into()))
    }

    fn text_within(&self, limit: usize) -> String {
        let header: Vec<_> = self.columns.iter().map(|(title, _)| title.to_string()).collect();
        let widest = |column: usize| {
            let cells = self.rows.iter().chain([&header]).filter_map(|row| row.get(column));
            cells.map(|cell| display_width(cell)).max().unwrap_or(0)
        };
        let widths: Vec<_> = (0..header.len()).map(widest).collect();
        let header = self.line(&header, &widths);
        let mut lines: Vec<_> = self.rows.iter().map(|row| self.line(row, &widths)).collect();
        let fits = lines.iter().chain([&header]).all(|line| display_width(line) <= limit);
        if !fits {
            lines = self.rows.iter().map(|row| self.paragraph(row, limit)).collect();
        }
        for (position, remark) in self.remarks.iter().rev() {
            lines.insert(*position, Tone::Doubtful.paint(wrap(remark, HANGING, limit)));
        }
        let header = fits.then(|| Tone::Strong.paint(header));
        header.into_iter().chain(lines).map(|line| line + "\n").collect()
    }

    fn line(&self, cells: &[String], widths: &[usize]) -> String {
        let padded = cells.iter().zip(widths).zip(self.columns).map(|((cell, width), column)| {
            let padding = " ".repeat(width - display_width(cell));
            match column.1 {
                Align::Left => format!("{cell}{padding}"),
                Align::Right => format!("{padding}{cell}"),
            }
        });
        format!("{INDENT}{}", padded.collect::<Vec<_>>().join(GAP).trim_end())
    }

    fn paragraph(&self, cells: &[String], limit: usize) -> String {
        let facts: Vec<_> = (self.columns.iter().zip(cells))
            .filter(|(_, cell)| !cell.is_empty())
            .map(|((title, _), cell)| format!("{}: {cell}", title.to_lowercase()))
            .collect();
        wrap(&facts.join("; "), INDENT, limit)
    }
}

fn wrap(text: &str, indent: &str, limit: usize) -> String {
    let options = textwrap::Options::new(limit).initial_indent(indent).subsequent_indent(HANGING);
    textwrap::fill(text, options)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_give_way_to_paragraphs_when_they_do_not_fit() {
        let mut table = Table::new(&[("Name", Align::Left), ("Size", Align::Right)]);
        table.row(["地図\u{1b}".into(), "7".into()]);
        let plain = |limit| anstream::adapter::strip_str(&table.text_within(limit)).to_string();
        assert_eq!(plain(18), "  Name        Size\n  地図\\u{1b}     7\n");
        assert_eq!(plain(17), "  name:\n    地図\\u{1b};\n    size: 7\n");
    }
}
