"""What the plug-ins for the PDF libraries share.

Each library has its own ways with a damaged or odd stream. To keep them exactly, such a stream goes
to the library's own decoder.
"""

import sys

from .. import _native

# The example in ISO 32000, 7.4.4.2.
SAMPLE = bytes.fromhex("800b6050220c0c8501")


class TooLong(Exception):
    """The stream holds more than the limit."""


def decode_if_plain(data: object, harmless: set[str], limit: int = sys.maxsize) -> bytes | None:
    """The decoded bytes, unless the stream has damage, or an oddity that is not `harmless`."""
    if not isinstance(data, bytes) or limit < 0:
        return None
    decoded, (oddities, damage) = _native.decode(data, min(limit, sys.maxsize), False, "pdf", None)
    if damage or not harmless.issuperset(set(oddities) - {"surplus-data"}):
        return None
    if "surplus-data" in oddities:
        raise TooLong
    return decoded


def check_sample(decoded: bytes) -> None:
    if decoded != b"-----A---B":
        raise ValueError("it decodes a sample wrongly")
