//! Results as Markdown, which reads well in a terminal and goes into the docs as it is.

/// Prints a titled table. The first column is text and the others are figures.
pub(crate) fn print(title: &str, header: &[&str], rows: &[Vec<String>]) {
    let cell = |row: &[String], column: usize| row.get(column).cloned().unwrap_or_default();
    let header: Vec<String> = header.iter().map(ToString::to_string).collect();
    let widths: Vec<usize> = (0..header.len())
        .map(|column| {
            rows.iter()
                .chain([&header])
                .map(|row| cell(row, column).chars().count())
                .fold(2, usize::max)
        })
        .collect();
    let print_row = |cell: &dyn Fn(usize, usize) -> String| {
        let cells = widths.iter().enumerate().map(|(column, &width)| match column {
            0 => format!("{:<width$}", cell(column, width)),
            _ => format!("{:>width$}", cell(column, width)),
        });
        println!("| {} |", cells.collect::<Vec<_>>().join(" | "));
    };
    println!("{title}\n");
    print_row(&|column, _| cell(&header, column));
    print_row(&|column, width| "-".repeat(width - 1) + if column == 0 { "-" } else { ":" });
    rows.iter().for_each(|row| print_row(&|column, _| cell(row, column)));
    println!();
}

/// Megabytes a second.
pub(crate) fn speed(bytes: u64, seconds: f64) -> String {
    format!("{:.0}", bytes as f64 / seconds / 1e6)
}

pub(crate) fn times(ratio: f64) -> String {
    format!("{ratio:.2}x")
}
