//! The table as `docs/readers.md` shows it.

use lzwkit_tiff::{Effect, ReaderFault};

pub(super) fn table() -> String {
    let rows: Vec<ReaderFault> = ReaderFault::all().collect();
    let mut table = String::from(
        "| `--readers` | Measured | Refuses | Shows other pixels |\n|---|---|---|---|\n",
    );
    for rows in rows.chunk_by(|one, next| one.program() == next.program()) {
        let (refused, misread): (Vec<_>, Vec<_>) =
            rows.iter().partition(|row| row.effect() == Effect::Refuses);
        let (reader, program, versions) =
            (rows[0].reader().name(), rows[0].program(), rows[0].versions());
        table += &format!(
            "| `{reader}` | {program} {versions} |{}|{}|\n",
            cell(&refused),
            cell(&misread)
        );
    }
    table
}

fn cell(rows: &[&ReaderFault]) -> String {
    let phrase = |row: &&ReaderFault| {
        let some = if row.effect() == Effect::MayMisread { "at times " } else { "" };
        let when = row.fixed_in().map(|version| format!(" (before {version})")).unwrap_or_default();
        format!(" {some}{}{when}", row.images())
    };
    rows.iter().map(phrase).collect::<Vec<_>>().join(";") + " "
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_manual_has_the_table_of_the_code() {
        let manual =
            std::fs::read_to_string(xtask::workspace_dir().join("docs/readers.md")).unwrap();
        let table = super::table();
        assert!(
            manual.contains(&format!("\n\n{table}\n")),
            "docs/readers.md should have:\n\n{table}"
        );
    }
}
