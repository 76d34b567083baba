"""Write the decoded data of a TIFF, as the corpus README defines it, to standard output."""

import math
import sys
from collections.abc import Iterable, Iterator

import imagecodecs
import numpy as np
from tifffile import COMPRESSION, PHOTOMETRIC, PREDICTOR, TIFF, TiffFile, TiffFrame, TiffPage

WITHOUT_PREDICTOR = {COMPRESSION.NONE, COMPRESSION.PACKBITS}
WITH_PREDICTOR = {COMPRESSION.LZW, COMPRESSION.ADOBE_DEFLATE, COMPRESSION.DEFLATE, COMPRESSION.ZSTD}


def depth_first(pages: Iterable[TiffPage | TiffFrame]) -> Iterator[TiffPage]:
    """Each page, followed by its SubIFDs."""
    for frame in pages:
        page = frame.aspage()
        yield page
        yield from depth_first(page.pages or ())


def decode_chunk(page: TiffPage, index: int) -> bytes:
    """One strip or tile, without predictor, in the byte order of the file."""
    file = page.parent.filehandle
    file.seek(page.dataoffsets[index])
    stored = file.read(page.databytecounts[index])
    if page.fillorder == 2:
        stored = bytes(imagecodecs.bitorder_decode(stored))
    rows, width, samples = chunk_shape(page, index)
    size = rows * math.ceil(width * samples * page.bitspersample / 8)
    data = bytes(TIFF.DECOMPRESSORS[page.compression](stored))[:size]
    if len(data) < size:
        sys.exit(f"chunk {index} has {len(data)} of {size} bytes")
    if page.compression in WITHOUT_PREDICTOR or page.predictor == PREDICTOR.NONE:
        return data

    sample_size = page.bitspersample // 8
    if page.predictor == PREDICTOR.HORIZONTAL:
        word = np.dtype(f"{page.parent.byteorder}u{sample_size}")
        differences = np.frombuffer(data, word).reshape(rows, width, samples)
        return differences.cumsum(axis=1).astype(word).tobytes()
    differences = np.frombuffer(data, np.uint8).reshape(rows, -1, samples)
    planes = differences.cumsum(axis=1).astype(np.uint8).reshape(rows, sample_size, -1)
    return (planes if page.parent.byteorder == ">" else planes[:, ::-1]).swapaxes(1, 2).tobytes()


def chunk_shape(page: TiffPage, index: int) -> tuple[int, int, int]:
    """Rows, width and samples per pixel; a block of subsampled YCbCr counts as one pixel."""
    rows, width = page.tilelength, page.tilewidth
    if not page.is_tiled:
        strips_per_plane = math.ceil(page.imagelength / page.rowsperstrip)
        top = index % strips_per_plane * page.rowsperstrip
        rows, width = min(page.rowsperstrip, page.imagelength - top), page.imagewidth
    if page.planarconfig == 2:
        return rows, width, 1
    if page.photometric == PHOTOMETRIC.YCBCR:
        across, down = page.subsampling or (2, 2)
        return math.ceil(rows / down), math.ceil(width / across), across * down + 2
    return rows, width, page.samplesperpixel


def main(path: str) -> None:
    with TiffFile(path) as tiff:
        for page in depth_first(tiff.pages):
            if page.compression in WITH_PREDICTOR | WITHOUT_PREDICTOR:
                for index, offset in enumerate(page.dataoffsets):
                    if offset:
                        sys.stdout.buffer.write(decode_chunk(page, index))


if __name__ == "__main__":
    main(sys.argv[1])
