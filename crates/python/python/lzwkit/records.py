"""What the jobs return.

A record is the dictionary that `--json` prints, and its fields are attributes too. A field that
the JSON leaves out is None as an attribute. The classes add only types.
"""

import functools
from typing import (
    TYPE_CHECKING,
    Any,
    Generic,
    Literal,
    NamedTuple,
    TypeVar,
    get_args,
    get_type_hints,
)


class Fields(dict[str, Any]):
    """A JSON object whose fields are attributes too."""

    __slots__ = ()

    def __init__(self, fields: Any = (), /) -> None:
        super().__init__(fields)
        for name, kind in _nested(type(self)).items():
            if isinstance(value := self.get(name), list):
                self[name] = [kind(item) for item in value]
            elif value is not None:
                self[name] = kind(value)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *_hints(type(self)), *self})

    # Hidden from type checkers, which would take any name for a field.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name in self or name in _hints(type(self)):
                return self.get(name)
            raise AttributeError(f"{type(self).__name__} has no field {name!r}")


class Record(Fields):
    """What became of one document."""

    path: str
    path_hex: str | None
    status: Literal["ok", "rewritten", "kept", "skipped", "failed"]
    reason: str | None
    code: str | None
    notes: list[str]
    note_codes: list[str] | None
    bytes_in: int
    bytes_out: int | None
    output: str | None
    stamp: str | None
    time: str | None
    command: str | None
    format: Literal["tiff", "pdf"] | None
    sha256_in: str | None
    sha256_out: str | None


class _TiffRecord(Record):
    image_kind: Literal["bilevel", "grey", "colour", "palette", "float"] | None
    image_bits: int | None
    codecs_in: list[str] | None
    codecs_out: list[str] | None


class RecompressRecord(_TiffRecord):
    """A record of `recompress`."""

    codecs: dict[str, int] | None
    survey: dict[str, dict[str, Any]] | None
    sha256_pixels: str | None
    readers_at_risk: list[str]
    readers_refusing: list[str] | None
    readers_misreading: list[str] | None
    undo_bytes: int | None
    one_way: bool | None
    manifest: str | None
    dropped_bytes: int | None
    drop_unused_saves: int | None


class RestoreRecord(_TiffRecord):
    """A record of `restore`."""

    sha256_original: str | None


class UpdateChecksumsRecord(Record):
    """A record of `update_checksums`."""

    entries_updated: int
    first_version: str | None


class ExtractRecord(Record):
    """A record of `extract`."""

    streams: int
    partial: int
    bytes_written: int
    images_not_lzw: int


class ToFlateRecord(Record):
    """A record of `to_flate`."""

    streams: int
    lzw_left: int


class Image(Fields):
    """A page of a TIFF, or an image that hangs off one."""

    place: str
    page: int
    width: int
    height: int
    bits_per_sample: list[int]
    sample_format: int
    photometric: int | None
    planar: bool
    layout: str
    chunks: int
    chunk_width: int
    chunk_height: int
    compression: int
    codec: str
    predictor: int
    oddities: list[str]
    stored_bytes: int
    decoded_bytes: int | None


class Undo(Fields):
    """What a TIFF's undo record says."""

    version: int
    supported: bool
    offset: int
    bytes: int
    original_bytes: int
    original_sha256: str


class OtherLzw(Fields):
    """LZW in a PDF's attachment, in an earlier revision or in an external stream."""

    object: int
    generation: int
    holder: Literal["attachment", "earlier-revision", "external-stream"]
    stays: bool
    description: str


class Stream(Fields):
    """A stream or inline image of a PDF that has LZW."""

    object: int
    generation: int
    inline: int | None
    pages: list[int]
    role: str
    filters: list[str]
    early_change: list[int]
    predictor: int
    stored_bytes: int
    decoded_bytes: int | None
    oddities: list[str]


class InspectRecord(Record):
    """A record of `inspect`. A file that could not be opened has no `kind`."""

    kind: Literal["tiff", "pdf"] | None
    pages: int | None

    bigtiff: bool | None
    byte_order: Literal["little", "big"] | None
    images: list[Image] | None
    hazard: str | None
    readers_at_risk: list[str] | None
    reader_faults: list[str] | None
    undo: Undo | None

    version: str | None
    encrypted: bool | None
    signed: bool | None
    oddities: list[str] | None
    lzw_streams: list[Stream] | None
    other_lzw: list[OtherLzw] | None


class VerifyRecord(_TiffRecord):
    """A record of `verify`."""

    sound: int
    damaged: int
    damage: list[str]
    unchecked: list[str]
    oddities: list[str]
    sha256_original: str | None


class CompareRecord(Record):
    """A record of `compare`."""

    other: str
    differences: list[str]
    dropped_bytes: int | None


class Reason(Fields):
    """The files of a run that have one status for one reason."""

    status: Literal["kept", "skipped", "failed"]
    code: str | None
    files: int
    bytes: int


class Summary(Fields):
    """The totals of a run. Those that may be None belong to some of the jobs."""

    files: int
    ok: int
    rewritten: int
    kept: int
    skipped: int
    failed: int
    other_files: int
    links: int
    copied: int | None
    left_behind: int | None
    resumed: int
    stale_removed: int
    bytes_in: int
    bytes_out: int | None
    dry_run: bool
    interrupted: bool
    reasons: list[Reason] | None
    warnings: list[str]
    version: str | None
    command: str | None
    settings: dict[str, Any] | None
    shard: str | None
    began: str | None
    ended: str | None

    codecs: dict[str, Any] | None
    survey: dict[str, dict[str, Any]] | None
    readers_at_risk: dict[str, int] | None
    readers_refusing: dict[str, int] | None
    readers_misreading: dict[str, int] | None
    restorable: int | None
    one_way: int | None
    entries_updated: int | None
    first_versions: int | None
    shards: int | None
    missing_shards: list[int] | None
    dropped_bytes: int | None
    drop_unused_saves: int | None
    streams: int | None
    lzw_left: int | None
    partial: int | None
    bytes_written: int | None
    images_not_lzw: int | None
    sound: int | None
    damaged: int | None
    partly_checked: int | None


R = TypeVar("R", bound=Record)


class Records(list[R], Generic[R]):
    """The records of a run, in the order of the walk, and its `summary`."""

    summary: Summary


class Progress(NamedTuple):
    """What a `progress` callback gets: after each document, and about twenty times a second.

    Attributes:
        done: The bytes of input dealt with, with the finished part of each document in work.
        total: Where `done` will end, once that has been added up.
        record: That of the document that has just been finished, if one has.
    """

    done: int
    total: int | None
    record: Record | None


@functools.cache
def _hints(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)


@functools.cache
def _nested(kind: type) -> dict[str, type[Fields]]:
    """The fields that hold an object with a class of its own, or a list of such."""

    def classes_in(hint: Any) -> list[type[Fields]]:
        if isinstance(hint, type) and issubclass(hint, Fields):
            return [hint]
        return [found for argument in get_args(hint) for found in classes_in(argument)]

    return {name: found for name, hint in _hints(kind).items() for found in classes_in(hint)}
