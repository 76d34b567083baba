//! All that `update-checksums` has to say of a list.

use std::io;

use crate::fixity::claim::Place;

lzwkit_batch::remarks! {
    /// Why a list stays as it is.
    #[derive(Clone)]
    pub(super) enum Reason {
        "up-to-date" UpToDate => "there is nothing to update",
        "list-signed" Signed => "it is signed, and an update would break the signature",
        "list-signed" InSigned { list: String }
            => "{list} has its checksum and is signed, so an update would break that list",
        "list-not-updatable" Nameless { place: Place, file: String }
            => "{place} has the old checksum of {file}, in a form that lzwkit cannot update",
        "unknown-checksum" UnknownKind { place: Place, file: String }
            => "{place} has a checksum of a kind that lzwkit cannot make, and {file} has been \
                rewritten",
        "list-not-updatable" Encoding => "its text could not be written again in the same encoding",
        "list-damaged" Damaged { damage: String } => "{damage}",
        "list-unreadable" Unreadable { cause: String } => "cannot read it: {cause}",
        "wrong-kind" NoList => "it is not a list that can be updated; name the list, or its folder",
        "folder-unreadable" UnreadableFolder { cause: String }
            => "cannot look for checksum lists in it: {cause}",
        "checksum-mismatch" PayloadSize { listed: String, found: u64 }
            => "its Payload-Oxum has {listed} bytes and the listed files have {found}, which \
                lzwkit's rewrites do not explain",
    }
}

lzwkit_batch::remarks! {
    /// A warning about the whole run.
    pub(super) enum Warning {
        "no-lists" NoLists
            => "there is no checksum list in the paths that were named; name the folder that holds \
                the list, or the bag",
        "first-version-stays" NotRemoved { path: String, error: io::Error }
            => "{path} is no longer needed, and cannot be removed: {error}",
    }
}
