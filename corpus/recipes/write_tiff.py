"""The documents that tifffile writes: `write_tiff.py NAME` writes out.tif."""

import sys
from collections.abc import Callable
from pathlib import Path

import imagecodecs
import numpy as np
from tifffile import TiffFile, TiffWriter, imread, imwrite

OUT = "out.tif"
PLANES = (3, 2, 48, 64)
SAMPLES = Path("cells.pgm").read_bytes().split(b"\n", 3)[3]
CELLS = np.frombuffer(SAMPLES, ">u2").astype("<u2").reshape(PLANES)
UUID = "urn:uuid:00000000-0000-4000-8000-000000000001"


def imagej() -> None:
    metadata = {"axes": "ZCYX", "spacing": 0.5, "unit": "um", "Labels": list("abcdef")}
    imwrite(OUT, CELLS, imagej=True, byteorder=">", resolution=(4, 4), metadata=metadata)


def imagej_truncated() -> None:
    imwrite(OUT, CELLS, imagej=True, truncate=True, metadata={"axes": "ZCYX"})


def ome() -> None:
    with TiffWriter(OUT, ome=True) as tiff:
        metadata = {"axes": "ZCYX", "UUID": UUID, "Channel": {"Name": ["DAPI", "GFP"]}}
        tiff.write(CELLS, photometric="minisblack", metadata=metadata)
        tiff.write(CELLS.max(axis=(0, 1)), metadata={"axes": "YX", "Name": "projection"})


def ome_pyramid() -> None:
    with TiffWriter(OUT, ome=True, bigtiff=True) as tiff:
        for step in (1, 2, 4):
            tiff.write(
                CELLS[1, :, ::step, ::step],
                photometric="minisblack",
                tile=(32, 32),
                compression="lzw",
                subifds=2 if step == 1 else None,
                subfiletype=0 if step == 1 else 1,
                metadata={"axes": "CYX", "UUID": UUID} if step == 1 else None,
            )


def pyramid() -> None:
    photo = imread("photo.tif")
    with TiffWriter(OUT, byteorder=">") as tiff:
        tiff.write(photo, tile=(48, 48), subifds=2)
        tiff.write(photo[::2, ::2], tile=(48, 48), subfiletype=1, compression="lzw", predictor=True)
        tiff.write(photo[::4, ::4], subfiletype=1, compression="jpeg")
        tiff.write(CELLS[0, 0], compression="packbits")


def half_floats() -> None:
    light = (imread("photo.tif") / 255).astype(np.float16)
    imwrite(OUT, light, photometric="rgb", compression="lzw", predictor=3)


def floats_24() -> None:
    # NumPy has no such type, so the samples are written as bytes and relabelled.
    heights = imread("dem.tif")
    samples = np.frombuffer(imagecodecs.float24_encode(heights), np.int8)
    imwrite(OUT, samples.reshape(len(heights), -1), metadata=None)
    overwrite_tags({"ImageWidth": heights.shape[1], "BitsPerSample": 24, "SampleFormat": 3})


def counts_64() -> None:
    counts = CELLS[1].astype(np.uint64) * 0x1_0000_0001
    imwrite(OUT, counts, photometric="minisblack", byteorder=">", compression="lzw")


def five_channels() -> None:
    channels = np.dstack(list(CELLS.reshape(6, 48, 64)[:5]))
    imwrite(OUT, channels, photometric="minisblack", planarconfig="contig", rowsperstrip=7)


def dng() -> None:
    version = (50706, "B", 4, (1, 4, 0, 0), True)
    imwrite(OUT, imread("photo.tif")[::2, ::2], photometric="linear_raw", extratags=[version])


def directory_loop() -> None:
    imwrite(OUT, CELLS[0], photometric="minisblack", byteorder="<", compression="lzw")
    with TiffFile(OUT) as tiff:
        first, last_link = tiff.pages.first.offset, tiff.pages.next_page_offset
    assert last_link is not None
    with Path(OUT).open("r+b") as file:
        file.seek(last_link)
        file.write(first.to_bytes(4, "little"))


def absurd_dimensions() -> None:
    imwrite(OUT, CELLS[0, 0], compression="lzw")
    overwrite_tags(dict.fromkeys(["ImageWidth", "ImageLength", "RowsPerStrip"], 4_000_000_000))


def strip_past_the_end() -> None:
    imwrite(OUT, CELLS[0, 0], compression="lzw")
    overwrite_tags({"StripOffsets": 1_000_000})


def overwrite_tags(values: dict[str, int]) -> None:
    with TiffFile(OUT, mode="r+") as tiff:
        for name, value in values.items():
            tiff.pages.first.tags[name].overwrite(value)


if __name__ == "__main__":
    write: Callable[[], None] = globals()[sys.argv[1]]
    write()
