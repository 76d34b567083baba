"""The batch commands as functions. Each hands all its arguments to `src/jobs.rs` by name."""

import json
import os
import warnings
from collections.abc import Callable, Iterable
from typing import Any, Literal, TypeAlias

from . import _native, records
from ._codec import Effort
from .records import Progress, R, Records

Path: TypeAlias = str | os.PathLike[str]
Paths: TypeAlias = Path | Iterable[Path]
Size: TypeAlias = int | str
Callback: TypeAlias = Callable[[Progress], object]


def recompress(
    paths: Paths | None = None,
    output: Path | None = None,
    *,
    in_place: bool = False,
    dry_run: bool = False,
    backup: Path | None = None,
    copy_all: bool = False,
    codec: str | Iterable[str] = "lzw",
    effort: Effort = "normal",
    predictor: str = "auto",
    readers: str | Iterable[str] | None = None,
    reversible: bool = False,
    no_undo: bool = False,
    min_saving: float = 0,
    ignore_manifests: bool = False,
    keep_layout: bool = False,
    force: bool = False,
    drop_unused: bool = False,
    cross_check: bool = False,
    checksums: bool = False,
    allow_bigtiff: bool = False,
    max_decoded: Size | None = None,
    files_from: Path | None = None,
    null: bool = False,
    shard: str | None = None,
    resume: Paths = (),
    report: Paths = (),
    jobs: int | None = None,
    memory: Size | None = None,
    progress: Callback | None = None,
) -> Records[records.RecompressRecord]:
    """Makes TIFFs smaller, with the same pixels and every tag.

    Give one of `output`, `in_place` and `dry_run`, or the last two to rehearse a run in place. Each
    result is decoded again and compared with its original before it is saved. In place it also
    gets an undo record for `restore`, where that is possible: `summary.one_way` counts the files
    for which it is not. `lzwkit recompress --help` explains the keywords.

    Args:
        paths: A file or folder, or several.
        output: The folder that gets every TIFF, rewritten or not, and its sidecars.
        codec: "lzw", "deflate", "zstd", "g4" or "webp"; several of them, or "best", for the
            smallest; "none"; or "all" to survey them in a dry run.
        predictor: "auto", "keep" or "none".
        readers: The programs that must read the same pixels afterwards, such as "imagej,jhove".
        reversible: Whether every result gets an undo record, also with `output` or `backup`.
        no_undo: Whether no result gets one, and a file that has one loses it.
        min_saving: The percentage of its size that a file must save, or be kept.
        report: Files to write a report to: .html, .csv, or .xml for PREMIS.
        max_decoded, memory: A number of bytes, or text such as "512M".
        shard: Share K of N, as "K/N".
        progress: Called with a `Progress`, on this thread. An exception from it stops the run.

    Returns:
        A record for each document. One that fails is a record too, with the status "failed".

    Raises:
        ValueError: The arguments make no sense. Nothing was done.
        OSError: The output folder cannot be made.
        KeyboardInterrupt: Ctrl-C stopped the run, and each file is either finished or untouched.
            The exception's `records` lists those that were finished.
    """
    return _run("recompress", records.RecompressRecord, locals())


def restore(
    paths: Paths | None = None,
    output: Path | None = None,
    *,
    in_place: bool = False,
    dry_run: bool = False,
    backup: Path | None = None,
    copy_all: bool = False,
    against: Path | None = None,
    force: bool = False,
    max_decoded: Size | None = None,
    files_from: Path | None = None,
    null: bool = False,
    shard: str | None = None,
    resume: Paths = (),
    report: Paths = (),
    jobs: int | None = None,
    memory: Size | None = None,
    progress: Callback | None = None,
) -> Records[records.RestoreRecord]:
    """Gives back the originals of files that have an undo record, bit for bit.

    Give one of `output`, `in_place` and `dry_run`. A dry run `against` a checksum list is
    the audit, and needs no `paths`. The rest is as for `recompress` and `lzwkit restore`.
    """
    return _run("restore", records.RestoreRecord, locals())


def update_checksums(
    paths: Paths | None = None,
    *,
    dry_run: bool = False,
    max_decoded: Size | None = None,
    files_from: Path | None = None,
    null: bool = False,
    shard: str | None = None,
    resume: Paths = (),
    report: Paths = (),
    jobs: int | None = None,
    memory: Size | None = None,
    progress: Callback | None = None,
) -> Records[records.UpdateChecksumsRecord]:
    """Makes checksum lists and bags valid again after `recompress` or `restore` in place.

    Each list gets a record, and so does each file that fails its checksum. The rest is as for
    `recompress` and `lzwkit update-checksums`.
    """
    return _run("update_checksums", records.UpdateChecksumsRecord, locals())


def extract(
    paths: Paths | None = None,
    output: Path | None = None,
    *,
    as_: Literal["auto", "bytes", "stored"] = "auto",
    object: int | Iterable[int] | None = None,
    inline: int | None = None,
    pages: int | str | Iterable[int | str] | None = None,
    password: str | None = None,
    max_decoded: Size | None = None,
    files_from: Path | None = None,
    null: bool = False,
    shard: str | None = None,
    resume: Paths = (),
    report: Paths = (),
    jobs: int | None = None,
    memory: Size | None = None,
    progress: Callback | None = None,
) -> Records[records.ExtractRecord]:
    """Writes the LZW streams of PDFs, and the LZW strips or tiles of TIFFs, to a folder.

    They are listed in `output`/manifest.jsonl. `as_` is the flag `--as`, and `pages` counts from 1:
    3, "3-5", "7-" or [1, 4]. The rest is as for `recompress` and `lzwkit extract`.
    """
    return _run("extract", records.ExtractRecord, locals())


def to_flate(
    paths: Paths | None = None,
    output: Path | None = None,
    *,
    in_place: bool = False,
    dry_run: bool = False,
    backup: Path | None = None,
    copy_all: bool = False,
    ignore_manifests: bool = False,
    break_signatures: bool = False,
    password: str | None = None,
    max_decoded: Size | None = None,
    files_from: Path | None = None,
    null: bool = False,
    shard: str | None = None,
    resume: Paths = (),
    report: Paths = (),
    jobs: int | None = None,
    memory: Size | None = None,
    progress: Callback | None = None,
) -> Records[records.ToFlateRecord]:
    """Rewrites PDFs with Flate in place of LZW.

    Give one of `output`, `in_place` and `dry_run`. The rest is as for `recompress` and
    `lzwkit to-flate`.
    """
    return _run("to_flate", records.ToFlateRecord, locals())


def inspect(
    paths: Paths | None = None,
    *,
    quick: bool = False,
    password: str | None = None,
    max_decoded: Size | None = None,
    files_from: Path | None = None,
    null: bool = False,
    shard: str | None = None,
    resume: Paths = (),
    report: Paths = (),
    jobs: int | None = None,
    memory: Size | None = None,
    progress: Callback | None = None,
) -> Records[records.InspectRecord]:
    """Tells what is inside TIFFs and PDFs: pages, codecs, LZW streams and oddities.

    With `quick`, no pixels are read. The rest is as for `recompress` and `lzwkit inspect`.
    """
    return _run("inspect", records.InspectRecord, locals())


def verify(
    paths: Paths | None = None,
    *,
    password: str | None = None,
    max_decoded: Size | None = None,
    files_from: Path | None = None,
    null: bool = False,
    shard: str | None = None,
    resume: Paths = (),
    report: Paths = (),
    jobs: int | None = None,
    memory: Size | None = None,
    progress: Callback | None = None,
) -> Records[records.VerifyRecord]:
    """Decodes every strip and tile of TIFFs and the streams of PDFs, to find damage.

    The arguments are as for `recompress` and `lzwkit verify`.
    """
    return _run("verify", records.VerifyRecord, locals())


def compare(
    a: Path,
    b: Path,
    *,
    all_files: bool = False,
    subset: bool = False,
    max_decoded: Size | None = None,
    shard: str | None = None,
    report: Paths = (),
    jobs: int | None = None,
    memory: Size | None = None,
    progress: Callback | None = None,
) -> Records[records.CompareRecord]:
    """Tells whether two TIFFs, or two trees, hold the same pixels and tags.

    A file that differs or has no partner is "failed", so all is the same if `summary.failed` is 0.
    The rest is as for `recompress` and `lzwkit compare`.
    """
    return _run("compare", records.CompareRecord, locals())


def report(logs: Paths, *, report: Paths = ()) -> Records[records.Record]:
    """Merges the JSON Lines of several runs, oldest first, and writes reports of them.

    Each file has one record, that of its last outcome. `report` is as for `recompress`.
    """
    return _run("report", records.Record, locals())


def _run(job: str, kind: type[R], arguments: dict[str, Any]) -> Records[R]:
    keywords = dict(arguments)
    if all(keywords.get(name) is None for name in ("paths", "files_from", "against", "a", "logs")):
        raise TypeError("name the files or folders to work on")
    progress = keywords.pop("progress", None)
    if not (progress is None or callable(progress)):
        raise TypeError("progress is not callable")

    def tell(done: int, total: int | None, record: str | None) -> None:
        progress(Progress(done, total, None if record is None else kind(json.loads(record))))

    told = _native.run_job(job, keywords, None if progress is None else tell)
    result = Records(kind(json.loads(record)) for record in told["records"])
    result.summary = records.Summary(json.loads(told["summary"]))
    for warning in told["warnings"]:
        warnings.warn(warning, RuntimeWarning, stacklevel=3)
    if (raised := told["raised"]) is not None:
        vars(raised)["records"] = result
        raise raised
    return result
