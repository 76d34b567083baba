"""tifffile. It keeps the codecs and predictors that it has looked up in tables, which we fill."""

import importlib
import io
import sys
from functools import partial
from types import ModuleType

import numpy
import tifffile

from .. import _native
from .._codec import Data, Effort, LzwError, encode, readable
from . import samples
from .seam import Function, Seam

TESTED = "2024.8.30 to 2026.12.12"

_LZW = 5


def seams() -> list[Seam]:
    stand_in = _stand_in()
    theirs = None if stand_in else tifffile.TIFF.DECOMPRESSORS.get(_LZW)
    seams = [
        _entry("DECOMPRESSORS", _LZW, partial(_decompress, theirs)),
        _entry("COMPRESSORS", _LZW, _compress),
    ]
    if stand_in:
        for number in (2, 3):
            seams.append(_entry("PREDICTORS", number, partial(samples.predict, number, False)))
            seams.append(_entry("UNPREDICTORS", number, partial(samples.predict, number, True)))
        unpack = partial(samples.unpack_integers, stand_in.packints_decode)
        seams.append(Seam.attribute(stand_in, "packints_decode", unpack))
        seams.append(Seam.attribute(stand_in, "float24_decode", samples.unpack_float24))
    return seams


def try_out() -> None:
    _round_trip("u1", predictor=False)
    if _stand_in():
        _round_trip("?", predictor=False)
        _round_trip("u2", predictor=True)
        _round_trip("f4", predictor=True)
        _read_relabelled("u2", bits=12)
        _read_relabelled("f4", bits=24)


def _round_trip(dtype: str, predictor: bool) -> None:
    pixels, file = numpy.arange(6).astype(dtype).reshape(2, 3), io.BytesIO()
    tifffile.imwrite(file, pixels, compression="lzw", predictor=predictor)
    file.seek(0)
    if not numpy.array_equal(tifffile.imread(file), pixels):
        raise ValueError("it reads a sample wrongly")


def _read_relabelled(dtype: str, bits: int) -> None:
    """It cannot write such a depth, but three wider samples take the room of four."""
    file = io.BytesIO()
    tifffile.imwrite(file, numpy.zeros((2, 3), dtype), compression="lzw", metadata=None)
    file.seek(0)
    with tifffile.TiffFile(file) as tiff:
        tiff.pages.first.tags["BitsPerSample"].overwrite(bits)
        tiff.pages.first.tags["ImageWidth"].overwrite(4)
    file.seek(0)
    tifffile.imread(file)


def _stand_in() -> ModuleType | None:
    """The few functions with which tifffile makes do where imagecodecs is not installed."""
    module: ModuleType = importlib.import_module("tifffile.tifffile").imagecodecs
    return None if module.__name__ == "imagecodecs" else module


def _entry(table: str, key: int, ours: Function) -> Seam:
    return Seam.entry(f"TIFF.{table}", getattr(tifffile.TIFF, table)._codecs, key, ours)


def _decompress(theirs: Function | None, data: Data, /, *, out: int | None = None) -> object:
    """`out` is only an upper bound, and it is for tifffile to judge a chunk that is too short."""
    chunk: bytes | memoryview
    if out is None:
        chunk, (_, damage) = _native.decode(readable(data), sys.maxsize, False, "tiff", None)
    else:
        # Unlike bytes, this can be unpredicted in place.
        room = numpy.empty(out, numpy.uint8).data
        written, (_, damage) = _native.decode_into(readable(data), room, True, "tiff", None)
        chunk = room[:written]
    if not damage:
        return chunk
    if theirs:
        return theirs(data, out=out)
    raise LzwError(*damage, bytes(chunk))


def _compress(data: Data, /, *, effort: Effort = "normal", level: object = None) -> bytes:
    """Callers that choose a `level` for whatever codec get none: LZW has no such thing."""
    return encode(data, effort=effort)
