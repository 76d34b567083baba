//! What is known about an LZW stream before it is decoded.

use std::fmt;

use lopdf::{Dictionary, ObjectId};

/// A stream object, or an inline image, that has LZW among its filters.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LzwStream {
    /// Where it is.
    pub place: Place,
    /// What it is for.
    pub role: Role,
    /// The pages that use it, counted from 1, in order.
    pub pages: Vec<u32>,
    /// The full names of its filters, in the order in which they are undone.
    pub filters: Vec<String>,
    /// `EarlyChange` for each `LZWDecode` in `filters`.
    pub early_change: Vec<bool>,
    /// `Predictor` of the last `LZWDecode`, where 1 is none.
    pub predictor: i64,
    /// The first filter that is left in place: an image codec such as `DCTDecode`, or an unknown one.
    pub remaining_filter: Option<String>,
    /// Its size as the document stores it.
    pub stored_len: u64,
    /// A file name extension that fits its decoded bytes. It comes from a fixed list.
    pub extension: &'static str,
    /// `wrong-length` or `missing-length`, if the end of its data had to be searched for.
    pub quirk: Option<&'static str>,
    /// An inline image's dictionary, with full key names, and its data.
    pub(crate) inline: Option<(Dictionary, Vec<u8>)>,
}

/// An object, or an inline image in one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Place {
    /// The object's number.
    pub object: u32,
    /// The object's generation.
    pub generation: u16,
    /// For an inline image, its place among all inline images of the object, from 0.
    pub inline: Option<usize>,
}

/// What a stream is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Role {
    /// A page's content.
    Content,
    /// A form, or an annotation's appearance.
    Form,
    /// A tiling pattern.
    Pattern,
    /// A glyph of a Type 3 font.
    Glyph,
    /// An image, or an image's mask.
    Image,
    /// An image inside content.
    InlineImage,
    /// A page's thumbnail.
    Thumbnail,
    /// A font program.
    Font,
    /// A character map.
    CMap,
    /// A sampled or a PostScript function.
    Function,
    /// An ICC profile.
    IccProfile,
    /// The colours of an indexed colour space.
    Palette,
    /// A mesh shading.
    Shading,
    /// XMP metadata.
    Metadata,
    /// An attachment.
    EmbeddedFile,
    /// JavaScript.
    Script,
    /// A stream of objects.
    ObjectStream,
    /// A cross-reference stream.
    CrossReference,
    /// Anything else.
    Other,
}

impl Place {
    /// The object, as lopdf names it.
    pub fn id(self) -> ObjectId {
        (self.object, self.generation)
    }

    pub(crate) fn with_inline(self, index: usize) -> Self {
        Self { inline: Some(index), ..self }
    }
}

impl From<ObjectId> for Place {
    fn from((object, generation): ObjectId) -> Self {
        Self { object, generation, inline: None }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "object {} {}", self.object, self.generation)?;
        self.inline.map_or(Ok(()), |index| write!(f, ", inline image {index}"))
    }
}

impl Role {
    /// A stable name for reports, such as `inline-image`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Content => "content",
            Self::Form => "form",
            Self::Pattern => "pattern",
            Self::Glyph => "glyph",
            Self::Image => "image",
            Self::InlineImage => "inline-image",
            Self::Thumbnail => "thumbnail",
            Self::Font => "font",
            Self::CMap => "cmap",
            Self::Function => "function",
            Self::IccProfile => "icc-profile",
            Self::Palette => "palette",
            Self::Shading => "shading",
            Self::Metadata => "metadata",
            Self::EmbeddedFile => "embedded-file",
            Self::Script => "script",
            Self::ObjectStream => "object-stream",
            Self::CrossReference => "cross-reference",
            Self::Other => "other",
        }
    }

    /// Whether the stream holds pixels.
    pub fn is_image(self) -> bool {
        matches!(self, Self::Image | Self::InlineImage | Self::Thumbnail)
    }

    /// Whether the stream holds drawing operators, among which inline images may stand.
    pub(crate) fn is_content(self) -> bool {
        matches!(self, Self::Content | Self::Form | Self::Pattern | Self::Glyph)
    }
}
