"""Fast LZW for TIFF and PDF, and lossless recompression of TIFF archives.

- `decode` and `encode` work on one stream.
- `recompress`, `restore`, `update_checksums`, `extract`, `to_flate`, `inspect`, `verify`, `compare`
  and `report` work on files and folders, as the commands of those names do.
- `plug_into` puts the codec inside tifffile, pypdf or pdfminer. Importing changes nothing.
"""

from . import _native, records
from ._codec import LzwError, decode, encode
from ._jobs import (
    compare,
    extract,
    inspect,
    recompress,
    report,
    restore,
    to_flate,
    update_checksums,
    verify,
)
from ._plugins import PluginError, plug_into, unplug
from .records import Progress, Record, Records

__version__: str = _native.VERSION

__all__ = [
    "LzwError",
    "PluginError",
    "Progress",
    "Record",
    "Records",
    "compare",
    "decode",
    "encode",
    "extract",
    "inspect",
    "plug_into",
    "recompress",
    "records",
    "report",
    "restore",
    "to_flate",
    "unplug",
    "update_checksums",
    "verify",
]
