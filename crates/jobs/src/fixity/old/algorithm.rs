//! The hash functions that manifests use.

use std::io::{self, Write};

use sha2::digest::DynDigest;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Algorithm {
    Md5,
    Sha1,
    Sha224,
    Sha256,
    Sha384,
    Sha512,
}

/// Feeds what is written to several hash functions.
pub(super) struct Hashers(Vec<Box<dyn DynDigest>>);

/// Each with its name, and the bytes of its digest.
const ALL: [(Algorithm, &str, usize); 6] = [
    (Algorithm::Md5, "MD5", 16),
    (Algorithm::Sha1, "SHA-1", 20),
    (Algorithm::Sha224, "SHA-224", 28),
    (Algorithm::Sha256, "SHA-256", 32),
    (Algorithm::Sha384, "SHA-384", 48),
    (Algorithm::Sha512, "SHA-512", 64),
];

impl Algorithm {
    /// The one whose digests have this many bytes, unless `label` names another with the same.
    pub(super) fn of(digest_len: usize, label: &str) -> Option<Self> {
        let &(algorithm, name, _) = ALL.iter().find(|known| known.2 == digest_len)?;
        // OpenSSL says SHA2-256.
        let plain =
            |name: &str| name.to_uppercase().replace("SHA2-", "SHA").replace(['-', '_'], "");
        (label.is_empty() || plain(label) == plain(name)).then_some(algorithm)
    }

    pub(super) fn name(self) -> &'static str {
        ALL[self as usize].1
    }

    fn hasher(self) -> Box<dyn DynDigest> {
        match self {
            Self::Md5 => Box::<md5::Md5>::default(),
            Self::Sha1 => Box::<sha1::Sha1>::default(),
            Self::Sha224 => Box::<sha2::Sha224>::default(),
            Self::Sha256 => Box::<sha2::Sha256>::default(),
            Self::Sha384 => Box::<sha2::Sha384>::default(),
            Self::Sha512 => Box::<sha2::Sha512>::default(),
        }
    }
}

impl Hashers {
    pub(super) fn new(algorithms: impl Iterator<Item = Algorithm>) -> Self {
        Self(algorithms.map(Algorithm::hasher).collect())
    }

    pub(super) fn digests(self) -> impl Iterator<Item = Box<[u8]>> {
        self.0.into_iter().map(DynDigest::finalize)
    }
}

impl Write for Hashers {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.iter_mut().for_each(|hasher| hasher.update(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
