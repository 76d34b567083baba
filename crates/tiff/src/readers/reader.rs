//! The names by which users say who must read their files.

/// A program, or a family of them, that opens TIFFs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Reader {
    /// libtiff, and GDAL on top of it.
    Libtiff,
    /// ImageJ and Fiji, without plug-ins.
    ImageJ,
    /// Bio-Formats.
    BioFormats,
    /// Java's ImageIO, with the JDK's plug-in or that of TwelveMonkeys.
    Java,
    /// JHOVE, which is to find the file well-formed and valid.
    Jhove,
    /// Pillow.
    Pillow,
    /// OpenCV.
    OpenCv,
    /// tifffile with imagecodecs.
    Tifffile,
}

impl Reader {
    /// Every reader.
    pub const ALL: &[Self] = &[
        Self::Libtiff,
        Self::ImageJ,
        Self::BioFormats,
        Self::Java,
        Self::Jhove,
        Self::Pillow,
        Self::OpenCv,
        Self::Tifffile,
    ];

    /// A stable name, such as `imagej`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Libtiff => "libtiff",
            Self::ImageJ => "imagej",
            Self::BioFormats => "bioformats",
            Self::Java => "java",
            Self::Jhove => "jhove",
            Self::Pillow => "pillow",
            Self::OpenCv => "opencv",
            Self::Tifffile => "tifffile",
        }
    }
}
