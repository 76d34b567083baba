//! The hash functions that checksum lists use.

use std::io::{self, Write};
use std::ops::BitOr;

use sha2::digest::DynDigest;

/// Some of the known hash functions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Algorithms(u16);

/// Feeds what is written to several hash functions, each once.
pub(crate) struct Hashers(Vec<(Algorithms, Box<dyn DynDigest>)>);

/// The digests of one file, each with the function that made it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Digests(Vec<(Algorithms, Box<[u8]>)>);

/// A name, the bytes of a digest, and a new hasher.
type Function = (&'static str, usize, fn() -> Box<dyn DynDigest>);

const FUNCTIONS: [Function; 10] = [
    ("MD5", 16, boxed::<md5::Md5>),
    ("SHA-1", 20, boxed::<sha1::Sha1>),
    ("SHA-224", 28, boxed::<sha2::Sha224>),
    ("SHA-256", 32, boxed::<sha2::Sha256>),
    ("SHA-384", 48, boxed::<sha2::Sha384>),
    ("SHA-512", 64, boxed::<sha2::Sha512>),
    ("SHA3-224", 28, boxed::<sha3::Sha3_224>),
    ("SHA3-256", 32, boxed::<sha3::Sha3_256>),
    ("SHA3-384", 48, boxed::<sha3::Sha3_384>),
    ("SHA3-512", 64, boxed::<sha3::Sha3_512>),
];

impl Algorithms {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const ALL: Self = Self((1 << FUNCTIONS.len()) - 1);
    /// All but SHA-3, whose digests are as long as those of SHA-2.
    pub(crate) const USUAL: Self = Self((1 << 6) - 1);

    /// The function with this name, however it is spelt. OpenSSL says SHA2-256.
    pub(crate) fn named(label: &str) -> Self {
        let plain =
            |name: &str| name.to_uppercase().replace("SHA2-", "SHA").replace(['-', '_', ' '], "");
        let label = plain(label);
        Self::ALL.filter(|(name, ..)| plain(name) == label)
    }

    /// Those whose digests have this many bytes.
    pub(crate) fn of_length(self, length: usize) -> Self {
        self.filter(|function| function.1 == length)
    }

    pub(crate) fn is_empty(self) -> bool {
        self == Self::NONE
    }

    /// Of several, the name of the least usual, since a list has to mention that to suggest it.
    pub(crate) fn name(self) -> &'static str {
        self.each().last().map_or("checksum", |(_, function)| function.0)
    }

    fn filter(self, is_wanted: impl Fn(&Function) -> bool) -> Self {
        self.each().filter(|(_, it)| is_wanted(it)).fold(Self::NONE, |all, (one, _)| all | one)
    }

    fn each(self) -> impl Iterator<Item = (Self, &'static Function)> {
        let all = FUNCTIONS.iter().enumerate().map(|(bit, function)| (Self(1 << bit), function));
        all.filter(move |(one, _)| self.0 & one.0 != 0)
    }
}

impl BitOr for Algorithms {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Hashers {
    pub(crate) fn new(algorithms: Algorithms) -> Self {
        Self(algorithms.each().map(|(one, function)| (one, function.2())).collect())
    }

    pub(crate) fn finish(self) -> Digests {
        Digests(self.0.into_iter().map(|(one, hasher)| (one, hasher.finalize())).collect())
    }

    fn update(&mut self, bytes: &[u8]) {
        self.0.iter_mut().for_each(|(_, hasher)| hasher.update(bytes));
    }
}

impl Write for Hashers {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Digests {
    pub(crate) fn of(bytes: &[u8], algorithms: Algorithms) -> Self {
        let mut hashers = Hashers::new(algorithms);
        hashers.update(bytes);
        hashers.finish()
    }

    /// The function that gave `digest`, if one did.
    pub(crate) fn maker_of(&self, digest: &[u8]) -> Option<Algorithms> {
        self.0.iter().find(|(_, ours)| **ours == *digest).map(|&(one, _)| one)
    }

    /// The digest by the function that [`Algorithms::name`] names.
    pub(crate) fn by(&self, algorithms: Algorithms) -> Option<&[u8]> {
        self.0.iter().rfind(|(one, _)| one.0 & algorithms.0 != 0).map(|(_, digest)| &**digest)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u8]> {
        self.0.iter().map(|(_, digest)| &**digest)
    }
}

fn boxed<H: DynDigest + Default + 'static>() -> Box<dyn DynDigest> {
    Box::<H>::default()
}
