use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use lzwkit_filter::Filter;

use crate::Error;

/// How to open a document.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The user or the owner password. The empty password is always tried too.
    pub password: Option<&'a str>,
    /// The most bytes that one stream may decode to, at any stage of its filters. 4 GiB by default.
    pub max_decoded: u64,
    /// Asked between blocks of data. Once it says yes, work ends with [`Error::Cancelled`].
    pub is_cancelled: Option<&'a (dyn Fn() -> bool + Sync)>,
    /// Whether attached PDFs are converted even if they are signed, which breaks their signatures.
    pub convert_signed_attachments: bool,
    /// Whether the file's name or type says that it is a PDF, which is the default. If not, bytes
    /// around the document may belong to another format, and a rewrite refuses to leave them out.
    pub is_named_pdf: bool,
    filters: BTreeMap<Vec<u8>, Arc<dyn Filter>>,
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

    pub(crate) fn registered(&self, name: &[u8]) -> Option<Arc<dyn Filter>> {
        self.filters.get(name).cloned()
    }

    pub(crate) fn check_cancelled(&self) -> Result<(), Error> {
        if self.is_cancelled.is_some_and(|ask| ask()) { Err(Error::Cancelled) } else { Ok(()) }
    }
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            password: None,
            max_decoded: 4 << 30,
            is_cancelled: None,
            convert_signed_attachments: false,
            is_named_pdf: true,
            filters: BTreeMap::new(),
        }
    }
}

impl fmt::Debug for Options<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options").field("max_decoded", &self.max_decoded).finish_non_exhaustive()
    }
}
