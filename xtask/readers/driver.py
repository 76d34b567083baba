"""The Python drivers. verify_readers/driver.rs describes the exchange.

Usage: driver.py MODULE [FOLDER], where the folder is searched first for modules.
"""

import importlib
import os
import struct
import sys
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any

sys.path[:0] = sys.argv[2:]

import numpy as np
from numpy.typing import NDArray

# Each has rows, then pixels, then samples.
Pictures = Iterator[NDArray[Any]]


def gdal(rasterio: ModuleType, path: str) -> Pictures:
    with rasterio.open(path) as document:
        pages = document.subdatasets or [path]
    for name in pages:
        with rasterio.open(name) as page:
            yield np.moveaxis(page.read(), 0, -1)


def opencv(cv2: ModuleType, path: str) -> Pictures:
    yield from cv2.imreadmulti(path, flags=cv2.IMREAD_UNCHANGED)[1]


def pillow(image: ModuleType, path: str) -> Pictures:
    with image.open(path) as document:
        for number in range(document.n_frames):
            document.seek(number)
            yield np.array(document)


def tifffile(library: ModuleType, path: str) -> Pictures:
    with library.TiffFile(path) as document:
        for page in document.pages:
            yield np.moveaxis(page.asarray(squeeze=False), 0, -1)


READERS: dict[str, Callable[[ModuleType, str], Pictures]] = {
    "rasterio": gdal,
    "cv2": opencv,
    "PIL.Image": pillow,
    "tifffile": tifffile,
}


def encode(picture: NDArray[Any]) -> bytes:
    samples = picture.astype("<c16" if np.iscomplexobj(picture) else "<f8").tobytes()
    return struct.pack("<I", len(samples) // 8) + samples


def serve(name: str) -> None:
    # Whatever a library prints goes with its complaints, and not into the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    module = importlib.import_module(name)
    if name == "tifffile":
        importlib.import_module("imagecodecs")
    answers.write(f"{getattr(module, '__gdal_version__', module.__version__)}\n".encode())
    answers.flush()
    for line in sys.stdin:
        try:
            pictures = [encode(picture) for picture in READERS[name](module, line.rstrip("\n"))]
        except Exception:  # noqa: BLE001 (each library refuses in ways of its own)
            pictures = []
        answers.write(struct.pack("<I", len(pictures)) + b"".join(pictures))
        answers.flush()


if __name__ == "__main__":
    serve(sys.argv[1])
