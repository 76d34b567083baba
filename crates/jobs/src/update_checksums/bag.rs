//! A bag's Payload-Oxum, which is the size of its payload and the number of its files.

use lzwkit_batch::Stop;

use super::files::Known;
use super::find::Target;
use super::reasons::Reason;
use super::revise::Revision;
use crate::fixity::format::Contents;
use crate::fixity::list::List;

/// The bytes of the files that a manifest lists.
struct Sizes {
    /// When they were first listed.
    first: u64,
    now: u64,
    are_all_sound: bool,
}

/// The size changes only as far as rewrites explain it, so that it still shows a file that was cut.
pub(super) fn revise_payload_size(
    target: &Target,
    manifests: &[&List],
    known: &Known,
    revision: &mut Revision,
) {
    let (contents, firsts) = (&target.list.contents, &target.list.first_versions);
    let fullest = manifests.iter().max_by_key(|it| (!it.algorithms().is_empty(), it.files.len()));
    let (Some(place), Some(manifest)) = (&contents.payload_size, fullest) else { return };
    let sizes = Sizes::of(manifest, known);
    let all = || [contents].into_iter().chain(firsts.iter().map(|first| &first.contents));
    let with_size = |size| all().filter_map(digits).find(|digits| digits.parse() == Ok(size));
    let is_rewritten = sizes.first != sizes.now || !firsts.is_empty();
    if let Some(digits) = with_size(sizes.now) {
        revision.edits.set(place, digits);
    } else if with_size(sizes.first).is_some() || sizes.are_all_sound && is_rewritten {
        revision.edits.set(place, sizes.now.to_string());
    } else {
        let (listed, found) = (digits(contents).unwrap_or_default().into(), sizes.now);
        revision.refusal = Some(Stop::failed(Reason::PayloadSize { listed, found }));
    }
}

impl Sizes {
    fn of(manifest: &List, known: &Known) -> Self {
        let mut sizes = Self { first: 0, now: 0, are_all_sound: true };
        for (index, file) in manifest.files.iter().enumerate() {
            let Some((before, now)) = file.as_ref().and_then(|file| known.states(&file.real))
            else {
                sizes.are_all_sound = false;
                continue;
            };
            let claim = manifest.claim(index);
            let is_as_first_listed =
                before.digests.maker_of(claim.earlier.first().unwrap_or(&claim.digest)).is_some();
            let first = before.original_size.filter(|_| !is_as_first_listed).unwrap_or(before.size);
            sizes.first = sizes.first.saturating_add(first);
            sizes.now += now.size;
            sizes.are_all_sound &= claim.judge(before).is_ok() && before.doubt.is_none();
        }
        sizes
    }
}

fn digits(contents: &Contents) -> Option<&str> {
    str::from_utf8(&contents.text[contents.payload_size.clone()?]).ok()
}
