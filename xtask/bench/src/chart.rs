//! Ratios as a bar chart in SVG.

use std::fmt::Write;

const LABELS: f64 = 200.0;
const PANEL: f64 = 300.0;
const TOP: f64 = 56.0;
const LINE: f64 = 18.0;

/// A panel for each title, side by side, with a bar for each row.
pub(crate) fn draw(titles: [&str; 2], rows: &[(String, [f64; 2])]) -> String {
    let (width, bottom) = (LABELS + 2.0 * PANEL, TOP + LINE * rows.len() as f64);
    let highest = rows.iter().flat_map(|row| row.1).fold(1.0, f64::max);
    let unit = (PANEL - 50.0) / highest;
    let mut svg = String::new();
    let mut put = |element: String| writeln!(svg, "{element}").unwrap_or_default();
    let text = |x: f64, y: f64, style: &str, words: &str| {
        let words = words.replace('&', "&amp;").replace('<', "&lt;");
        format!(r#"<text x="{x:.0}" y="{y:.0}"{style}>{words}</text>"#)
    };

    let height = bottom + 12.0;
    put(format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif" font-size="12">"#
    ));
    put(format!(r#"<rect width="{width}" height="{height}" fill="white"/>"#));
    put(text(LABELS, 18.0, "", "Times as fast as the faster of libtiff and weezl (the line)"));
    for (row, (name, ratios)) in rows.iter().enumerate() {
        let y = TOP + LINE * row as f64;
        put(text(LABELS - 8.0, y + 11.0, r#" text-anchor="end""#, name));
        for (ratio, (x, colour)) in
            ratios.iter().zip([(LABELS, "#3b75af"), (LABELS + PANEL, "#d9822b")])
        {
            let length = ratio * unit;
            put(format!(
                r#"<rect x="{x}" y="{y}" width="{length:.1}" height="13" fill="{colour}"/>"#
            ));
            put(text(x + length.max(unit) + 4.0, y + 11.0, "", &format!("{ratio:.1}")));
        }
    }
    for (title, x) in titles.into_iter().zip([LABELS, LABELS + PANEL]) {
        put(text(x, TOP - 12.0, r#" font-weight="bold""#, title));
        put(format!(r#"<path d="M{:.1} {}V{bottom}" stroke="black"/>"#, x + unit, TOP - 4.0));
    }
    put("</svg>".into());
    svg
}
