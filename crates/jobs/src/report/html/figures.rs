//! Numbers as the page shows them.

use serde::Serialize;

const UNITS: [&str; 7] = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
const MONTHS: &str =
    "January February March April May June July August September October November December";

/// A scale for sizes that starts at 0 and ends on a round number.
#[derive(Serialize)]
pub(super) struct Axis {
    unit: &'static str,
    /// In bytes.
    end: f64,
    /// At even steps from 0 to the end.
    ticks: Vec<String>,
}

pub(super) fn axis(most: f64) -> Axis {
    let (value, unit, scale) = in_unit(most.max(1.0));
    let steps = [0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 25.0, 50.0, 100.0, 200.0];
    let step = steps.into_iter().find(|step| value <= 5.0 * step).unwrap_or(250.0);
    let count = (value / step).ceil();
    let ticks = (0..=count as u32).map(|tick| (f64::from(tick) * step).to_string()).collect();
    Axis { unit, end: count * step * scale, ticks }
}

/// Three digits and a unit, which no line break parts.
pub(super) fn bytes(size: f64) -> String {
    let (value, unit, scale) = in_unit(size.abs());
    let decimals =
        if scale == 1.0 { 0 } else { usize::from(value < 99.95) + usize::from(value < 9.995) };
    format!("{value:.decimals$}\u{a0}{unit}")
}

/// `1,234,567`.
pub(super) fn number(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", self::number(number / 1000), number % 1000),
    }
}

/// `1 file`, `2,000 files`.
pub(super) fn counted(count: u64, noun: &str) -> String {
    format!("{}\u{a0}{noun}{}", number(count), if count == 1 { "" } else { "s" })
}

/// Something is never shown as nothing, nor a part as the whole.
pub(super) fn percent(part: f64, whole: f64) -> String {
    match 100.0 * part.abs() / whole.max(1.0) {
        0.0 => "0%".into(),
        ..0.05 => "under 0.1%".into(),
        99.5..100.0 => "over 99%".into(),
        share @ ..9.95 => format!("{share:.1}%"),
        share => format!("{share:.0}%"),
    }
}

/// `2026-12-24T09:30:00Z` as `24 December 2026, 09:30 UTC`.
pub(super) fn date(time: &str) -> String {
    let in_words = || {
        let month =
            MONTHS.split(' ').nth(time.get(5..7)?.parse::<usize>().ok()?.checked_sub(1)?)?;
        let (year, day, clock) = (time.get(..4)?, time.get(8..10)?, time.get(11..16)?);
        Some(format!("{} {month} {year}, {clock} UTC", day.trim_start_matches('0')))
    };
    in_words().unwrap_or_else(|| time.into())
}

/// The size in its unit, the unit, and the bytes in that.
fn in_unit(size: f64) -> (f64, &'static str, f64) {
    let power = (size.max(1.0).log2() as usize / 10).min(UNITS.len() - 1);
    let scale = 1024_f64.powi(power as i32);
    (size / scale, UNITS[power], scale)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_holds_its_longest_bar_in_a_few_round_steps() {
        assert_eq!(axis(3.3 * 1024.0).ticks, ["0", "1", "2", "3", "4"]);
        for most in (0..400).map(|step| 1.1_f64.powi(step)) {
            let Axis { end, ticks, .. } = axis(most);
            assert!(end >= most && end < 2.0 * most && ticks.len() <= 6, "{most}");
        }
    }

    #[test]
    fn figures_are_short_and_round_to_no_falsehood() {
        let sizes = [0.0, 1023.0, 1024.0, 10_239.0, 5e11].map(bytes).join(", ");
        assert_eq!(
            sizes.replace('\u{a0}', " "),
            "0 bytes, 1023 bytes, 1.00 KiB, 10.0 KiB, 466 GiB"
        );
        let shares = [0.0, 1.0, 512.0, 3749.0, 9999.0, 10_000.0].map(|it| percent(it, 10_000.0));
        assert_eq!(shares, ["0%", "under 0.1%", "5.1%", "37%", "over 99%", "100%"]);
        assert_eq!(number(1_002_003), "1,002,003");
        assert_eq!(date("2026-03-04T09:30:59Z"), "4 March 2026, 09:30 UTC");
    }
}
