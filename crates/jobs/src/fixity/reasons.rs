//! All that there is to say about checksum lists.

use std::io;

use super::claim::Place;

lzwkit_batch::remarks! {
    /// Why a file failed or was skipped.
    #[derive(Debug)]
    pub(crate) enum Reason {
        "checksum-mismatch" Mismatch {
            subject: &'static str, place: Place, function: &'static str, found: String, listed: String
        } => "{subject} does not match {place}: the {function} is {found}, not {listed}",
        "checksum-mismatch" NoOriginal { place: Place, cause: String }
            => "it does not match {place}, and its original cannot be rebuilt: {cause}",
        "checksum-mismatch" Unmatched { place: Place }
            => "its checksum is not listed, and {place} has one that matches no file",
        "changed-since-rewrite" Changed { edits: String }
            => "it has changed since it was recompressed, and differs from its original (first \
                file): {edits}",
        "missing" Missing { place: Place } => "it is missing, and {place} lists it",
        "missing" NotAFile { place: Place } => "it is not a regular file, and {place} lists it",
        "unreadable" UnreadableFile { place: Place, error: io::Error }
            => "cannot read it: {error}, and {place} lists it",
        "unknown-checksum" UnknownKind { place: Place }
            => "{place} has a checksum of a kind that lzwkit cannot check",
        "listed-no-way-back" NoWayBack { cover: String }
            => "{cover}, and a rewrite could not be undone; --ignore-manifests rewrites it, and \
                the list then fails for good",
        "listed-as-rewritten" ListedAsRewritten { place: Place, advice: &'static str }
            => "{place} has the checksum of the recompressed file, which could never be met again; \
                {advice}",
        "ocfl-object" Ocfl { object: String }
            => "it is in the OCFL object {object}, whose files must never change; write to another \
                folder",
        "not-listed" Unlisted => "it has no checksum to be checked against",
        "list-damaged" DamagedList { damage: String } => "{damage}",
    }
}

lzwkit_batch::remarks! {
    /// A note on a file.
    pub(crate) enum Note {
        "listed" Covered { cover: String } => "{cover}, so a rewrite has to be reversible",
        "not-listed" Unlisted { list: String } => "{list} does not list it",
        "listed-as-rewritten" Rewritten { place: Place }
            => "{place} has the checksum of the file as it is, not of its original",
        "list-outdated" Outdated { place: Place }
            => "{place} is out of date, and its first version matches; run lzwkit update-checksums",
    }
}

lzwkit_batch::remarks! {
    /// A warning about the whole run.
    pub(crate) enum Warning {
        "list-unreadable" UnreadableList { list: String, cause: String, folder: String }
            => "cannot read the checksum list {list}, so all files in {folder} count as listed: \
                {cause}",
        "folder-unreadable" UnreadableFolder { folder: String, error: io::Error, scope: String }
            => "cannot look for checksum lists in {folder}, so all files in {scope} count as \
                listed: {error}",
        "list-damaged" DamagedList { list: String, damage: String }
            => "the checksum list {list} may be damaged: {damage}",
        "checksums-will-change" WillChange { list: String, typed: String }
            => "md5sum -c and other checksum programs will fail for the results, since {list} \
                lists their originals. Bring the lists up to date with lzwkit update-checksums, or \
                check the originals with: lzwkit restore --dry-run --against {typed}",
        "checksums-will-change" MayChange
            => "md5sum -c and other checksum programs will fail for the results whose originals a \
                list has. Check the originals with: lzwkit restore --dry-run --against LIST",
        "checksums-left-over" LeftOver { places: String }
            => "no file has the checksum in {places}",
    }
}
