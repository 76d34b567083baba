"""The codec `lzwkit_lzw` for numcodecs, and so for Zarr's format 2."""

from typing import Any

from numcodecs.abc import Codec  # type: ignore[import-untyped]
from numcodecs.compat import ensure_contiguous_ndarray  # type: ignore[import-untyped]

from ._codec import Effort, LzwError, decode, encode


class Lzw(Codec):  # type: ignore[misc]
    """TIFF's LZW, with no predictor."""

    codec_id = "lzwkit_lzw"

    def __init__(self, effort: Effort = "normal") -> None:
        encode(b"", effort=effort)  # Refuses an unknown effort before it gets into metadata.
        self.effort = effort

    def encode(self, buf: Any) -> bytes:
        return encode(ensure_contiguous_ndarray(buf), effort=self.effort)

    def decode(self, buf: Any, out: Any = None) -> Any:
        stream = ensure_contiguous_ndarray(buf)
        if out is None:
            # A chunk of any size can be written, so it must be readable too.
            return decode(stream, max_decoded=None)
        room = ensure_contiguous_ndarray(out)
        if len(written := decode(stream, out=room)) < room.nbytes:
            message = f"the stream fills only {len(written)} of the {room.nbytes} bytes of out"
            raise LzwError(message, prefix=bytes(written))
        return out
