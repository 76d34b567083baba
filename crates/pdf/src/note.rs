//! What a rewrite or a picture has to tell, beside its result.

use std::fmt;

use crate::OtherLzw;

/// A remark on a rewrite or a picture. It is displayed as a sentence for a person.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// The result has this version, because of this feature.
    VersionRaised(&'static str, &'static str),
    /// The result is not linearised, as the original was.
    NotLinearised,
    /// The original's cross-references were damaged.
    RebuiltXref,
    /// This many bytes before the header were left out.
    JunkBeforeHeader(usize),
    /// This many bytes between objects were left out.
    JunkBetweenObjects(usize),
    /// This many bytes of comments were left out.
    Comments(usize),
    /// This many bytes of a destroyed cross-reference table were left out.
    BrokenTable(usize),
    /// This many bytes after the document's end were left out.
    JunkAfterEnd(usize),
    /// The bytes after the end code were left out of this many LZW streams.
    JunkAfterLzw(usize),
    /// This many bytes after the data of other filters were left out.
    JunkAfterData(usize),
    /// This many objects of earlier revisions were left out.
    UnusedObjects(usize),
    /// The document is signed, and the signature no longer fits.
    SignatureBroken,
    /// This attachment had this many LZW streams, and was converted.
    AttachmentConverted(String, usize),
    /// A note on this attachment.
    InAttachment(String, Box<Note>),
    /// The result still has this LZW.
    LzwStays(OtherLzw),
    /// The image has data for this many of this many rows.
    ShortImage(u64, usize),
    /// An image of this width and height was enlarged to fit its mask.
    Enlarged(usize, usize),
    /// This special ink is shown as grey.
    InkAsGrey(String),
    /// The picture lacks the image's ICC profile.
    ProfileNotApplied,
    /// The picture lacks this mask, for this reason.
    MaskNotApplied(String, String),
    /// The page shows the negative of the file.
    Negative,
    /// The page shows other tones than the file.
    OtherTones,
    /// The file lacks this colour space.
    ColourSpaceNotApplied(String),
    /// The file lacks this `/ColorTransform`.
    TransformNotApplied(i64),
}

impl Note {
    /// A stable name for programs, such as `junk-before-header`.
    pub fn code(&self) -> &'static str {
        match self {
            Self::VersionRaised(..) => "version-raised",
            Self::NotLinearised => "not-linearised",
            Self::RebuiltXref => "rebuilt-xref",
            Self::JunkBeforeHeader(_) => "junk-before-header",
            Self::JunkBetweenObjects(_) => "junk-between-objects",
            Self::Comments(_) => "comments-left-out",
            Self::BrokenTable(_) => "broken-table-left-out",
            Self::JunkAfterEnd(_) => "junk-after-document",
            Self::JunkAfterLzw(_) | Self::JunkAfterData(_) => "junk-after-stream-data",
            Self::UnusedObjects(_) => "unused-objects-left-out",
            Self::SignatureBroken => "signature-broken",
            Self::AttachmentConverted(..) => "attachment-converted",
            Self::InAttachment(_, note) => note.code(),
            Self::LzwStays(_) => "lzw-stays",
            Self::ShortImage(..) => "short-image",
            Self::Enlarged(..) => "enlarged-to-mask",
            Self::InkAsGrey(_) => "ink-as-grey",
            Self::ProfileNotApplied => "profile-not-applied",
            Self::MaskNotApplied(..) => "mask-not-applied",
            Self::Negative | Self::OtherTones => "decode-not-applied",
            Self::ColourSpaceNotApplied(_) | Self::TransformNotApplied(_) => "colours-not-applied",
        }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const DECODE: &str = "its /Decode array is not applied: the page shows";
        let mut left_out = |what, count| write!(f, "left out the {what}: {count}");
        match self {
            Self::VersionRaised(version, feature) => {
                write!(f, "the version is now {version}, which {feature} needs")
            }
            Self::NotLinearised => write!(f, "it is no longer linearised (fast web view)"),
            Self::RebuiltXref => write!(f, "its damaged cross-reference table was rebuilt"),
            Self::JunkBeforeHeader(len) => left_out("bytes of junk before its header", len),
            Self::JunkBetweenObjects(len) => left_out("bytes of junk between its objects", len),
            Self::Comments(len) => left_out("bytes of comments between its objects", len),
            Self::BrokenTable(len) => {
                left_out("bytes that stand in place of its cross-reference table", len)
            }
            Self::JunkAfterEnd(len) => left_out("bytes of junk after its end", len),
            Self::JunkAfterLzw(count) => left_out("junk after the end code of LZW streams", count),
            Self::JunkAfterData(len) => {
                left_out("bytes of junk after the data of other filters", len)
            }
            Self::UnusedObjects(count) => {
                left_out("objects that its latest revision does not use", count)
            }
            Self::SignatureBroken => write!(f, "its signature is no longer valid"),
            Self::AttachmentConverted(label, count) => {
                write!(f, "{label} was converted too: it had {}", lzw_streams(*count))
            }
            Self::InAttachment(label, note) => write!(f, "in {label}: {note}"),
            Self::LzwStays(other) => write!(f, "LZW stays: {other}"),
            Self::ShortImage(rows, height) => {
                write!(f, "it has data for only {rows} of its {height} rows")
            }
            Self::Enlarged(width, height) => {
                write!(f, "its {width} x {height} pixels are enlarged to fit its finer mask")
            }
            Self::InkAsGrey(ink) => write!(f, "the ink {ink} is shown as grey"),
            Self::ProfileNotApplied => {
                write!(f, "its ICC profile is damaged or does not fit, and was left out")
            }
            Self::MaskNotApplied(mask, why) => write!(f, "its {mask} is not applied, since {why}"),
            Self::Negative => write!(f, "{DECODE} its negative"),
            Self::OtherTones => write!(f, "{DECODE} other tones"),
            Self::ColourSpaceNotApplied(name) => {
                write!(f, "its {name} colour space is not applied")
            }
            Self::TransformNotApplied(number) => {
                write!(f, "its /ColorTransform {number} is not applied")
            }
        }
    }
}

pub(crate) fn sentences(notes: &[Note]) -> Vec<String> {
    notes.iter().map(Note::to_string).collect()
}

/// `1 LZW stream`, `2 LZW streams`.
pub(crate) fn lzw_streams(count: usize) -> String {
    format!("{count} LZW stream{}", if count == 1 { "" } else { "s" })
}
