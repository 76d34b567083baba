"""What tifffile needs around LZW and would take from imagecodecs: predictors and odd depths."""

import math
import sys
from typing import Any, TypeAlias

import numpy
from numpy.typing import DTypeLike, NDArray

from .. import _native
from .seam import Function

Array: TypeAlias = NDArray[Any]


def predict(
    number: int, undo: bool, data: Array, /, axis: int = -1, *, out: Array | None = None
) -> Array:
    """Applies or undoes predictor 2 or 3. The pixels of a row lie along `axis`."""
    if number == 2 and data.dtype.kind not in "iuf":
        raise ValueError(f"predictor 2 is not defined for {data.dtype}")
    rows = data if out is data and data.flags.carray else data.copy(order="C")
    if rows.size:
        pixels, *channels = rows.shape[axis:]
        shape = pixels, math.prod(channels), 8 * rows.itemsize
        is_big_endian = rows.dtype.isnative == (sys.byteorder == "big")
        _native.predict(rows.reshape(-1).view(numpy.uint8).data, number, shape, is_big_endian, undo)
    if out is not None and out is not rows and out.flags.writeable:
        out[...] = rows
    return rows


def unpack_integers(
    theirs: Function, data: bytes, dtype: DTypeLike, bits: int, /, *more: Any, **keywords: Any
) -> Any:
    """Unpacks the depths that `theirs` cannot. Any other call goes to it just as it was made."""
    is_odd = 1 < bits < 32 and bits not in (8, 16) and numpy.dtype(dtype).kind in "iu"
    if not is_odd or more or keywords.keys() - {"runlen"}:
        return theirs(data, dtype, bits, *more, **keywords)
    return _unpack(data, dtype, bits, **keywords)


def _unpack(data: bytes, dtype: DTypeLike, bits: int, runlen: int = 0) -> Array:
    """Rows of `runlen` integers, high bit first. Each row starts on a new byte."""
    stored = numpy.frombuffer(data, numpy.uint8)
    runlen = runlen or 8 * len(stored) // bits or 1
    row_len = (runlen * bits + 7) // 8
    rows = stored[: len(stored) // row_len * row_len].reshape(-1, row_len)

    # Each integer lies within the `span` bytes from its first.
    first, skipped = numpy.divmod(numpy.arange(runlen) * bits, 8)
    span = (int(skipped.max()) + bits + 7) // 8
    words = numpy.zeros((len(rows), runlen), numpy.min_scalar_type(256**span - 1))
    for byte in range(span):
        words <<= 8
        words |= rows.take(first + byte, axis=1, mode="clip")
    words >>= (8 * span - bits - skipped).astype(words.dtype)
    words &= (1 << bits) - 1
    return words.reshape(-1).astype(dtype, copy=False)


def unpack_float24(data: bytes, /, byteorder: str) -> Array:
    """A sign, 7 bits of exponent with a bias of 63, and 16 bits of fraction."""
    stored = numpy.frombuffer(data, numpy.uint8, len(data) // 3 * 3).reshape(-1, 3)
    high, middle, low = (stored if byteorder == ">" else stored[:, ::-1]).astype(numpy.int32).T
    exponent, fraction = high & 0x7F, middle << 8 | low
    significand = numpy.where(exponent == 0, fraction, fraction | 1 << 16).astype(numpy.float32)
    values: Array = numpy.ldexp(significand, numpy.maximum(exponent, 1) - 63 - 16)
    values[exponent == 0x7F] = numpy.inf
    values[(exponent == 0x7F) & (fraction != 0)] = numpy.nan
    return numpy.negative(values, out=values, where=high >= 0x80)
