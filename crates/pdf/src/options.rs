use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use lzwkit_filter::Filter;

use crate::Error;
use crate::memory::Memory;

/// How to open a document.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The user or the owner password. The empty password is always tried too.
    pub password: Option<&'a str>,
    /// The most bytes that one stream may decode to, at any stage of its filters. 4 GiB by default.
    pub max_decoded: u64,
    /// The most bytes of memory that the parsed document may take, beside the file itself. Past it,
    /// work ends with [`Error::TooLarge`]. `None` means [`Options::default_max_memory`].
    pub max_memory: Option<u64>,
    /// Whether to fill in [`LzwStream::pages`](crate::LzwStream::pages), which is the default.
    pub lists_pages: bool,
    /// Asked between blocks of data. Once it says yes, work ends with [`Error::Cancelled`].
    pub is_cancelled: Option<&'a (dyn Fn() -> bool + Sync)>,
    /// Whether attached PDFs are converted even if they are signed, which breaks their signatures.
    pub convert_signed_attachments: bool,
    /// Whether the file's name or type says that it is a PDF, which is the default. If not, bytes
    /// around the document may belong to another format, and a rewrite refuses to leave them out.
    pub is_named_pdf: bool,
    filters: BTreeMap<Vec<u8>, Arc<dyn Filter>>,
    pub(crate) memory: Memory,
}

/// The most that is held of a stream that has to be parsed.
pub(crate) const MAX_HELD: u64 = 256 << 20;

impl Options<'_> {
    /// Has `filter` read the streams whose `/Filter` has this name, given without its slash.
    ///
    /// It takes the place of a built-in filter of that name, except `LZWDecode` and `Crypt`. It
    /// needs an encoder only to rewrite streams in which it wraps LZW data.
    pub fn register(&mut self, name: &str, filter: impl Filter + 'static) {
        self.filters.insert(name.into(), Arc::new(filter));
    }

    /// 500 times a file's size, but at least 256 MiB and at most 1.5 GiB.
    pub fn default_max_memory(file_len: u64) -> u64 {
        file_len.saturating_mul(500).clamp(256 << 20, 1536 << 20)
    }

    /// The same, with a count of memory of their own.
    pub(crate) fn for_file(&self, file: &[u8]) -> Self {
        let limit = self.max_memory.unwrap_or(Self::default_max_memory(file.len() as u64));
        Self { memory: Memory::new(limit), ..self.clone() }
    }

    /// An outcome counts only if nothing was left unread for lack of memory.
    pub(crate) fn unless_too_large<T>(&self, outcome: Result<T, Error>) -> Result<T, Error> {
        self.memory.check().and(outcome)
    }

    pub(crate) fn registered(&self, name: &[u8]) -> Option<Arc<dyn Filter>> {
        self.filters.get(name).cloned()
    }

    pub(crate) fn check_stopped(&self) -> Result<(), Error> {
        self.memory.check()?;
        if self.is_cancelled.is_some_and(|ask| ask()) { Err(Error::Cancelled) } else { Ok(()) }
    }
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            password: None,
            max_decoded: 4 << 30,
            max_memory: None,
            lists_pages: true,
            is_cancelled: None,
            convert_signed_attachments: false,
            is_named_pdf: true,
            filters: BTreeMap::new(),
            memory: Memory::new(Self::default_max_memory(u64::MAX)),
        }
    }
}

impl fmt::Debug for Options<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options").field("max_decoded", &self.max_decoded).finish_non_exhaustive()
    }
}
