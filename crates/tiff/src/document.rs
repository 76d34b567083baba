use std::fmt;
use std::io::BufRead;

use crate::image::{Coding, read_images};
use crate::rows::Indexes;
use crate::source::Bytes;
use crate::structure::{Format, Tree};
use crate::{ByteOrder, Error, Image, Options, Source, compression};

/// Whether a file that starts with these bytes is a TIFF. Four are enough.
pub fn is_tiff(head: &[u8]) -> bool {
    Format::of_header(head).is_some()
}

/// An open TIFF or BigTIFF file. Its directories are in memory; values and pixels are not.
pub struct Tiff<'a> {
    pub(crate) tree: Tree<'a>,
    pub(crate) images: Vec<Image>,
    pub(crate) options: Options<'a>,
    pub(crate) indexes: Indexes,
    /// The bytes in one pass over the pixels.
    work: u64,
}

impl<'a> Tiff<'a> {
    /// Reads the directories, with the default [`Options`].
    pub fn open(source: &'a dyn Source) -> Result<Self, Error> {
        Self::open_with(source, &Options::default())
    }

    /// Reads the directories. Damage to an image shows only when its pixels are needed.
    pub fn open_with(source: &'a dyn Source, options: &Options<'a>) -> Result<Self, Error> {
        let tree = Tree::read(Bytes::new(source)?)?;
        let mut images = read_images(&tree, options)?;
        for image in &mut images {
            let links_to_end = tree.links_to_end(&tree.directories[image.directory]);
            image.quirks.extend(links_to_end.then_some("link-to-end"));
        }
        let lengths = images.iter().map(|image| image.decoded_len().unwrap_or(image.stored_len()));
        let work = lengths.fold(0, u64::saturating_add);
        Ok(Self { tree, images, options: options.clone(), indexes: Indexes::default(), work })
    }

    /// The file's byte order, which is also that of decoded samples.
    pub fn byte_order(&self) -> ByteOrder {
        self.tree.format.order
    }

    /// Whether the file is a BigTIFF.
    pub fn is_bigtiff(&self) -> bool {
        self.tree.format.big
    }

    /// The number of directories in the main chain.
    pub fn page_count(&self) -> usize {
        self.tree.pages()
    }

    /// Every image, depth first: a page, its SubIFDs, then the next page.
    pub fn images(&self) -> &[Image] {
        &self.images
    }

    /// The stable names of the images' codecs, such as `lzw` or `g4`, each once and in order.
    pub fn codecs(&self) -> Vec<String> {
        compression::stable_names(self.images.iter().map(Image::compression))
    }

    /// Whether one of the [images](Self::images) is a page, and does not hang off one.
    pub fn is_page(&self, image: &Image) -> bool {
        let before = image.directory.checked_sub(1).and_then(|it| self.tree.directories.get(it));
        before.is_none_or(|before| before.page != image.page)
    }

    /// The bytes of a chunk as they stand in the file. Both indexes count from 0.
    ///
    /// # Panics
    ///
    /// If there is no such image or chunk.
    pub fn stored_chunk(&self, image: usize, chunk: usize) -> Box<dyn BufRead + '_> {
        Box::new(self.tree.bytes.reader(self.images[image].chunks[chunk].range()))
    }

    /// Refuses, without decoding anything, a file whose tags cannot be true.
    pub(crate) fn require_sound(&self) -> Result<(), Error> {
        for image in &self.images {
            image.require_sound_tags()?;
            image.distinct_chunks().try_for_each(|chunk| self.require_sound_chunk(image, chunk))?;
        }
        self.require_within_limit()
    }

    pub(crate) fn require_within_limit(&self) -> Result<(), Error> {
        let limit = self.options.decoded_limit(self.tree.bytes.size);
        if self.work > limit {
            return Err(Error::past_max_decoded(self.work, limit));
        }
        Ok(())
    }

    pub(crate) fn require_sound_chunk(&self, image: &Image, index: usize) -> Result<(), Error> {
        let (chunk, size) = (image.chunks[index], self.tree.bytes.size);
        let there = chunk.len.min(size.saturating_sub(chunk.offset));
        let expected = match &image.coding {
            Coding::Pinned(_) if there > 0 || image.is_ambiguous() => return Ok(()),
            Coding::Readable(decoding) => {
                let expected = decoding.geometry.visible_len(index);
                // A count that is too high does no harm as long as the pixels are there.
                if there.saturating_mul(decoding.filter.max_expansion()) >= expected {
                    return Ok(());
                }
                expected
            }
            _ if there == chunk.len => return Ok(()),
            _ => 0,
        };
        let (len, offset, codec) = (chunk.len, chunk.offset, image.codec_name());
        let detail = if there < len {
            format!(
                "its {len} bytes at offset {offset} reach past the end of the file ({size} bytes)"
            )
        } else {
            format!("{len} bytes are too few for {expected} bytes of pixels (compression: {codec})")
        };
        Err(Error::malformed(image.chunk_place(index), detail))
    }

    /// Tells the observer that `bytes` of a pass are done, and stops if it says so.
    pub(crate) fn advance(&self, bytes: u64) -> Result<(), Error> {
        self.options.advance(bytes as f64 / self.work.max(1) as f64)
    }
}

impl fmt::Debug for Tiff<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tiff").field("images", &self.images).finish_non_exhaustive()
    }
}
