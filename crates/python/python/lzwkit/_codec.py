"""One stream at a time: `decode` and `encode`."""

from __future__ import annotations

import operator
import sys
import warnings
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias, cast, overload

from . import _native

if TYPE_CHECKING:
    from typing_extensions import Buffer


class _Array(Protocol):
    """NumPy's arrays are buffers, but type checkers know that only from Python 3.12."""

    @property
    def __array_interface__(self) -> Any: ...


Data: TypeAlias = "Buffer | _Array"
Dialect: TypeAlias = Literal["tiff", "pdf", "pdf-late", "gif", "compress", "lzmw", "lzap"]
Effort: TypeAlias = Literal["fast", "normal", "max"]


class LzwError(ValueError):
    """A stream is damaged, shorter than `size`, or longer than there is room for.

    Attributes:
        code: The invalid code, or None if the cause is another.
        bit: Where that code starts, in bits from the start of the stream.
        prefix: What was decoded before the damage. It is empty if only the room was too small.
    """

    __module__ = "lzwkit"

    def __init__(
        self, message: str, code: int | None = None, bit: int | None = None, prefix: bytes = b""
    ) -> None:
        super().__init__(message)
        self.code = code
        self.bit = bit
        self.prefix = prefix


@overload
def decode(
    data: Data,
    *,
    size: int | None = ...,
    dialect: Dialect = ...,
    out: None = ...,
    max_decoded: int | None = ...,
    min_code_size: int | None = ...,
) -> bytes: ...
@overload
def decode(
    data: Data,
    *,
    size: int | None = ...,
    dialect: Dialect = ...,
    out: Data,
    min_code_size: int | None = ...,
) -> memoryview: ...
def decode(
    data: Data,
    *,
    size: int | None = None,
    dialect: Dialect = "tiff",
    out: Data | None = None,
    max_decoded: int | None = 1 << 30,
    min_code_size: int | None = None,
) -> bytes | memoryview:
    """Decodes one LZW stream, with the GIL released.

    Args:
        data: Any buffer. One that is C-contiguous is not copied.
        size: How many bytes the stream should give. Fewer are an error, and more are ignored.
        dialect: The kind of stream, as for `lzwkit decode --dialect`.
        out: A writable C-contiguous buffer to decode into.
        max_decoded: The most bytes to give if there is neither `size` nor `out`; None for no limit.
        min_code_size: For "gif", the bits of a pixel: 2 to 8, by default 8.

    Returns:
        The bytes; or with `out`, a view of as much of it as was written.

    Raises:
        LzwError: The stream is damaged, too short or too long.

    Warns:
        RuntimeWarning: There is neither an end code nor a `size`, so the stream may be cut short.
    """
    source, is_sized = readable(data), size is not None
    result: bytes | memoryview
    if out is None:
        limit = _length("max_decoded", max_decoded) if size is None else _length("size", size)
        result, findings = _native.decode(source, limit, is_sized, dialect, min_code_size)
    else:
        room = _room(out, size)
        written, findings = _native.decode_into(source, room, is_sized, dialect, min_code_size)
        result = room[:written]

    oddities, damage = findings
    if damage:
        raise LzwError(*damage, bytes(result))
    if size is not None:
        if len(result) < size:
            message = f"the stream ends after {len(result)} of {size} bytes"
            raise LzwError(message, prefix=bytes(result))
    elif "surplus-data" in oddities:
        if out is None:
            raise LzwError(f"the stream holds more than {limit} bytes; raise max_decoded")
        raise LzwError(f"the stream holds more than the {len(result)} bytes of out")
    elif "no-end-code" in oddities:
        warnings.warn("there is no end code, so the stream may be cut short", RuntimeWarning, 2)
    return result


def encode(
    data: Data,
    *,
    dialect: Dialect = "tiff",
    effort: Effort = "normal",
    min_code_size: int | None = None,
    max_bits: int | None = None,
) -> bytes:
    """Encodes the bytes of a buffer as one LZW stream, with the GIL released.

    Args:
        data: Any buffer. One that is C-contiguous is not copied; another is taken in C order.
        dialect: The kind of stream, as for `lzwkit encode --dialect`.
        effort: How hard to look for good places to clear the table. "max" is far slower.
        min_code_size: For "gif", the bits of a pixel: 2 to 8, by default 8.
        max_bits: For "compress", "lzmw" and "lzap", the widest code; by default the most.
    """
    return _native.encode(readable(data), effort, dialect, min_code_size, max_bits)


def readable(data: Data) -> bytes | memoryview:
    if type(data) is bytes:
        return data
    view = _view(data)
    return view.cast("B") if view.c_contiguous and view.nbytes else view.tobytes()


def _room(out: Data, size: int | None) -> memoryview:
    view = _view(out)
    if not view.c_contiguous:
        raise ValueError("out is not C-contiguous")
    if size is not None and _length("size", size) > view.nbytes:
        raise ValueError(f"size is {size}, but out has only {view.nbytes} bytes")
    return view.cast("B")[:size] if view.nbytes else memoryview(bytearray())


def _view(buffer: Data) -> memoryview:
    view = memoryview(cast("Buffer", buffer))
    # Between colons stand the names of a structure's fields.
    if "O" in view.format and "O" in "".join(view.format.split(":")[::2]):
        raise TypeError("the buffer holds Python objects, not data")
    return view


def _length(keyword: str, length: int | None) -> int:
    if length is None:
        return sys.maxsize
    if operator.index(length) < 0:
        raise ValueError(f"{keyword} is negative")
    return min(length, sys.maxsize)
