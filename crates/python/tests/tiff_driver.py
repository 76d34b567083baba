"""Uses tifffile in a process of its own, since imagecodecs cannot be hidden once it is imported.

tiff_driver.py theirs|plugged|alone read FOLDER...    prints a digest of each LZW image
tiff_driver.py theirs|plugged|alone write FOLDER      writes a file of each kind
"""

import itertools
import json
import logging
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy
from numpy.typing import NDArray

import lzwkit


def specimens() -> Iterator[tuple[str, NDArray[Any], dict[str, Any]]]:
    """A name, the pixels, and the keywords for `imwrite`."""
    layouts: list[tuple[tuple[int, ...], dict[str, Any]]] = [
        ((37, 45), {"rowsperstrip": 10}),
        ((37, 45, 3), {"photometric": "rgb", "tile": (16, 32), "maxworkers": 2}),
        ((3, 37, 45), {"photometric": "rgb", "planarconfig": "separate"}),
        ((37, 45, 5), {"photometric": "minisblack", "planarconfig": "contig"}),
    ]
    types = ("?", "u1", "i1", "u2", "i2", "u4", "i8", "f2", "f4", "f8", "c8")
    kinds = itertools.product(layouts, types, ("<", ">"), (False, True))
    for number, ((shape, layout), dtype, order, predictor) in enumerate(kinds):
        if (predictor and dtype in ("?", "i8", "c8")) or (dtype == "?" and len(shape) > 2):
            continue
        pixels = numpy.random.default_rng(number).normal(0, 40, shape).astype("i4").astype(dtype)
        yield f"{number}.tif", pixels, {"byteorder": order, "predictor": predictor, **layout}


def read(folders: list[str]) -> dict[str, str]:
    import tifffile

    digests = {}
    for path in (path for folder in folders for path in Path(folder).rglob("*.[tT][iI][fF]*")):
        try:
            tiff = tifffile.TiffFile(path)
            pages = [page.aspage() for page in itertools.islice(tiff.pages, 100)]
        except Exception:
            continue
        pages += [child.aspage() for page in pages for child in page.pages or ()]
        for number, page in enumerate(pages):
            if page.compression == 5 and page.nbytes < 1 << 30:
                try:
                    pixels = page.asarray()
                    digest = f"{pixels.dtype} {pixels.shape} {zlib.crc32(pixels.tobytes())}"
                except Exception as error:
                    digest = f"error: {type(error).__name__}: {error}"
                digests[f"{path}, image {number}"] = digest
        tiff.close()
    return digests


def main(setup: str, action: str, *folders: str) -> None:
    if setup == "alone":
        sys.modules["imagecodecs"] = None  # type: ignore[assignment]
    if setup != "theirs":
        lzwkit.plug_into("tifffile")
    import tifffile

    logging.disable()
    if action == "read":
        print(json.dumps(read(list(folders))))
    else:
        for name, pixels, keywords in specimens():
            tifffile.imwrite(Path(folders[0], name), pixels, compression="lzw", **keywords)


if __name__ == "__main__":
    main(*sys.argv[1:])
