//! The table as `docs/readers.md` shows it: a section for each program.

use lzwkit_tiff::{Effect, ReaderFault};

pub(super) fn table() -> String {
    let rows: Vec<ReaderFault> = ReaderFault::all().collect();
    let section = |rows: &[ReaderFault]| {
        let (refused, misread): (Vec<_>, Vec<_>) =
            rows.iter().partition(|row| row.effect() == Effect::Refuses);
        let (reader, program, versions) =
            (rows[0].reader().name(), rows[0].program(), rows[0].versions());
        let lists = list("It refuses", &refused) + &list("It shows another picture for", &misread);
        format!("### {program} {versions} (`{reader}`)\n{lists}")
    };
    let programs = rows.chunk_by(|one, next| one.program() == next.program());
    programs.map(section).collect::<Vec<_>>().join("\n")
}

fn list(heading: &str, rows: &[&ReaderFault]) -> String {
    let item = |row: &&ReaderFault| {
        let some = if row.effect() == Effect::MayMisread { " (at times)" } else { "" };
        let when = row.fixed_in().map(|version| format!(" (before {version})")).unwrap_or_default();
        format!("- {}{some}{when}\n", row.images())
    };
    let items: String = rows.iter().map(item).collect();
    if items.is_empty() { items } else { format!("\n{heading}:\n\n{items}") }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_manual_has_the_table_of_the_code() {
        let manual =
            std::fs::read_to_string(xtask::workspace_dir().join("docs/readers.md")).unwrap();
        let table = super::table();
        assert!(
            manual.contains(&format!("\n\n{table}")),
            "docs/readers.md should have:\n\n{table}"
        );
    }
}
