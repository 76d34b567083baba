//! Whatever happens to a file's cross-references, the result has its pages or is refused.

use std::cell::Cell;

use lopdf::Document;
use lzwkit_pdf::Pdf;
use memchr::memmem;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{RngSeed, TestRunner};

use crate::history::{History, revisions};
use crate::support::*;

/// What happens to one revision's cross-references. Each `Index` picks a place or a value.
#[derive(Clone, Debug)]
enum Damage {
    /// Blank lines come before the revision, so that the offsets from there on are wrong.
    Shift(usize),
    Keyword(Index),
    /// An offset leads to any byte, or to any object or table, an attachment's included.
    Offset {
        which: Index,
        target: Index,
        is_aimed: bool,
    },
    Overwrite(Index, usize),
    /// The file ends here. It happens only to the last revision.
    Cut(Index),
}

fn damage() -> impl Strategy<Value = (Index, Damage)> {
    let index = any::<Index>;
    let damage = prop_oneof![
        1 => (1..40_usize).prop_map(Damage::Shift),
        2 => index().prop_map(Damage::Keyword),
        4 => (index(), index(), any::<bool>())
            .prop_map(|(which, target, is_aimed)| Damage::Offset { which, target, is_aimed }),
        2 => (index(), 1..400_usize).prop_map(|(at, len)| Damage::Overwrite(at, len)),
        1 => index().prop_map(Damage::Cut),
    ];
    (index(), damage)
}

fn places(text: &[u8], words: &[&str]) -> Vec<usize> {
    words.iter().flat_map(|word| memmem::find_iter(text, word.as_bytes())).collect()
}

fn damaged(history: &History, damages: &[(Index, Damage)]) -> Vec<u8> {
    let (sound, mut file) = (&history.file, history.file.clone());
    let (mut len, mut shifts) = (file.len(), Vec::new());
    for (revision, damage) in damages {
        let revision = revision.index(history.sections.len());
        let range = history.sections[revision].clone();
        let (text, section) = (&sound[range.clone()], &mut file[range]);
        match *damage {
            Damage::Shift(count) => {
                let before = revision.checked_sub(1).map(|before| history.sections[before].end);
                shifts.push((before.unwrap_or(b"%PDF-1.5".len()), count));
            }
            Damage::Keyword(which) => {
                let words =
                    ["xref", "trailer", "EOF", "Prev", "Root", "XRef", "obj", "stream", "W ["];
                section[*which.get(&places(text, &words))] = b'?';
            }
            Damage::Offset { which, target, is_aimed } => {
                let line_start = |at| memchr::memrchr(b'\n', &sound[..at]).unwrap() + 1;
                let offset = match is_aimed {
                    true => line_start(*target.get(&places(sound, &[" 0 obj", "ref\n0 1"]))),
                    false => target.index(sound.len()),
                };
                let ends = places(text, &[" 00000 n", "\n%%EOF"]).into_iter();
                let previous = places(text, &["/Prev "])
                    .into_iter()
                    .map(|at| at + 6 + digits(text[at + 6..].iter()));
                let end = *which.get(&ends.chain(previous).collect::<Vec<_>>());
                let width = digits(text[..end].iter().rev());
                section[end - width..end]
                    .copy_from_slice(&format!("{offset:020}").as_bytes()[20 - width..]);
            }
            Damage::Overwrite(at, count) => {
                let rest = &mut section[at.index(text.len())..];
                rest.iter_mut().take(count).for_each(|byte| *byte = b'#');
            }
            Damage::Cut(at) => {
                let last = history.sections.last().unwrap();
                len = len.min(last.start + at.index(last.len()));
            }
        }
    }
    file.truncate(len);
    shifts.sort_unstable();
    for (at, count) in shifts.into_iter().rev() {
        file.splice(at..at, vec![b'\n'; count]);
    }
    file
}

fn digits<'a>(text: impl Iterator<Item = &'a u8>) -> usize {
    text.take_while(|byte| byte.is_ascii_digit()).count()
}

/// `None` if it is refused. lopdf reads the result.
fn pages_of_result(file: &[u8], history: &History) -> Option<Vec<(u32, Vec<u8>)>> {
    let (pdf, mut result) = (Pdf::open(file).ok()?, Vec::new());
    pdf.write_with_flate(&mut result).ok()?;
    pdf.verify_flate(&result).unwrap();
    let document = Document::load_mem(&result).unwrap();
    let data =
        |number| document.objects.get(&(number, 0))?.as_stream().ok()?.get_plain_content().ok();
    assert!(history.attachments.iter().all(|number| contains(
        &result,
        format!("\n{number} 0 obj\n<< /Type /EmbeddedFile").as_bytes()
    )));
    Some(document.page_iter().map(|(page, _)| (page, data(page + 1).unwrap_or_default())).collect())
}

#[test]
fn the_result_has_the_sources_pages_or_is_refused() {
    let config = ProptestConfig {
        rng_seed: RngSeed::Fixed(14),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Default::default()
    };
    let (cases, repaired) = (config.cases, Cell::new(0));
    let strategy = (revisions(), prop::collection::vec(damage(), 1..4));
    let outcome = TestRunner::new(config).run(&strategy, |(revisions, damages)| {
        let history = History::write("document", &revisions);
        prop_assert_eq!(pages_of_result(&history.file, &history), Some(history.pages.clone()));
        if let Some(pages) = pages_of_result(&damaged(&history, &damages), &history) {
            prop_assert_eq!(pages, history.pages);
            repaired.set(repaired.get() + 1);
        }
        Ok(())
    });
    outcome.unwrap();
    // Refusing everything would pass too.
    assert!(repaired.get() > cases / 3, "{} of {cases}", repaired.get());
}
