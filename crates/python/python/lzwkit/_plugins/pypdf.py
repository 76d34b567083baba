"""pypdf. `filters.LZWDecode.decode` hands its limit to `LzwCodec`, and undoes the predictor itself."""

import sys
from typing import Any

from . import pdf
from .seam import Seam

TESTED = "5.1.0 to 7.4.1"

_HARMLESS = {"no-leading-clear", "clear-before-end", "no-end-code", "junk-after-end"}


def seams() -> list[Seam]:
    from pypdf import errors
    from pypdf._codecs._codecs import LzwCodec

    theirs = LzwCodec.decode
    # Old versions have no limit. One under a new name must not go unheeded.
    has_limit = hasattr(LzwCodec(), "max_output_length")
    if not has_limit and LzwCodec.__init__ is not object.__init__:
        raise LookupError("LzwCodec has no max_output_length")

    def decode(codec: Any, data: bytes) -> bytes:
        limit = int(min(codec.max_output_length, sys.maxsize)) if has_limit else sys.maxsize
        try:
            decoded = pdf.decode_if_plain(data, _HARMLESS, limit)
        except pdf.TooLong:
            message = f"Limit reached while decompressing: {limit + 1} > {limit}"
            raise errors.LimitReachedError(message) from None
        return theirs(codec, data) if decoded is None else decoded

    return [Seam.attribute(LzwCodec, "decode", decode)]


def try_out() -> None:
    from pypdf.generic import EncodedStreamObject, NameObject

    stream = EncodedStreamObject()
    stream[NameObject("/Filter")] = NameObject("/LZWDecode")
    stream._data = pdf.SAMPLE
    pdf.check_sample(stream.get_data())
