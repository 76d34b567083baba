//! Why a part of a document cannot be read.

use crate::Problem;

/// What is wrong in a [`Problem`].
#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error("it cannot be parsed")]
    Unparsable,
    #[error("the cross-reference table lists it, but it is not in the file")]
    NotInFile,
    #[error("it is missing from object stream {0}")]
    NotInObjectStream(u32),
    #[error("it is missing: the file is damaged or cut short")]
    Missing,
    #[error("its data breaks off with no endstream")]
    NoEndstream,
    #[error("its data breaks off with no endstream, after {0} good bytes")]
    NoEndstreamAfter(u64),
    #[error("its list of objects is damaged")]
    DamagedObjectList,
    #[error("{0}")]
    DamagedObjectStream(String),
    #[error("the object streams expand to over 100 times the size of the file")]
    ObjectStreamsTooLong,
    #[error("it has to be parsed, and is over {0} MiB")]
    TooLongToParse(u64),
    #[error("it is linked to its pages in too many ways to list them")]
    TooManyLinks,

    #[error("this document has no such stream")]
    NoSuchStream,
    #[error("it has no LZW layer {0}")]
    NoSuchLayer(usize),
    #[error("lopdf did not load {0}; load the file with Pdf::to_document")]
    NotLoaded(&'static str),

    #[error("it has {count} filters, and the limit is {limit}")]
    TooManyFilters { count: usize, limit: usize },
    #[error("its LZW data lies inside {0}, which cannot be decoded")]
    LzwInside(String),
    #[error("{0} cannot be decoded")]
    UnknownFilter(String),
    #[error(
        "Predictor {number} with Columns {columns}, Colors {colors} \
         and BitsPerComponent {bits} is not valid"
    )]
    InvalidPredictor { number: i64, columns: i64, colors: i64, bits: i64 },
    #[error("its pixels do not fit in the memory that is allowed")]
    ImageTooLarge,
    #[error("its data is in another file")]
    External,
    #[error("{0}")]
    NotChecked(String),
    #[error("password needed: this stream is encrypted")]
    PasswordNeeded,
    #[error("its encryption is faulty: {0}")]
    FaultyEncryption(String),

    #[error("its dictionary does not end")]
    EndlessImageDictionary,
    #[error("no BI starts it in this stream")]
    NoImageStart,
    #[error("no EI ends its data")]
    NoImageEnd,
    #[error("it is unclear where its inline images end")]
    UnclearImageEnds,
    #[error("malformed content hides an LZW inline image, near its byte {0}")]
    HiddenImage(usize),
    #[error("its content cannot be searched to the end: {0}")]
    ContentUnsearched(String),

    #[error("this attachment cannot be searched for LZW: {0}")]
    AttachmentUnsearched(String),
    #[error("it lies more than {0} attachments deep")]
    TooDeep(usize),
    #[error("the attachments expand to over 100 times the size of the file")]
    AttachmentsTooLong,
    #[error("in this attachment, {0}")]
    ProblemInAttachment(Problem),
    #[error("in this attachment, {0}")]
    AttachmentFailed(String),
}

impl Cause {
    pub(crate) fn code(&self) -> &'static str {
        match self {
            Self::Unparsable
            | Self::NotInFile
            | Self::NotInObjectStream(_)
            | Self::Missing
            | Self::NoEndstream
            | Self::NoEndstreamAfter(_)
            | Self::DamagedObjectList
            | Self::DamagedObjectStream(_)
            | Self::InvalidPredictor { .. }
            | Self::EndlessImageDictionary
            | Self::NoImageStart
            | Self::NoImageEnd
            | Self::UnclearImageEnds
            | Self::HiddenImage(_) => "damaged",
            Self::TooManyFilters { .. }
            | Self::ObjectStreamsTooLong
            | Self::TooLongToParse(_)
            | Self::TooManyLinks => "too-large",
            Self::NoSuchStream | Self::NoSuchLayer(_) => "no-such-stream",
            Self::NotLoaded(_) => "not-loaded",
            Self::LzwInside(_) | Self::UnknownFilter(_) => "unsupported-filter",
            Self::PasswordNeeded => "password-needed",
            Self::FaultyEncryption(_) => "unreadable-encryption",
            Self::External | Self::ImageTooLarge | Self::NotChecked(_) => "not-checked",
            Self::ContentUnsearched(_) => "content-not-searched",
            Self::AttachmentUnsearched(_)
            | Self::TooDeep(_)
            | Self::AttachmentsTooLong
            | Self::ProblemInAttachment(_) => "attachment-not-searched",
            Self::AttachmentFailed(_) => "attachment-failed",
        }
    }
}
