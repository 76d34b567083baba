import json
import os
import pickle
import shutil
from collections import defaultdict
from pathlib import Path
from types import UnionType
from typing import Any, Literal, get_args, get_origin, get_type_hints

import pandas  # type: ignore[import-untyped]
import pytest

import lzwkit
from lzwkit import records
from support import CORPUS, add_littered_scan, folder_of, listed_folder


class Audit:
    """Checks values against their types, and notes which fields it has met."""

    def __init__(self) -> None:
        self.met: dict[type, set[str]] = defaultdict(set)

    def check(self, fields: records.Fields) -> None:
        hints = get_type_hints(type(fields))
        assert fields.keys() <= hints.keys(), f"{type(fields).__name__} lacks a field"
        for name, hint in hints.items():
            assert self.fits(getattr(fields, name), hint), f"{type(fields).__name__}.{name}"
        for kind in type(fields).__mro__:
            self.met[kind] |= fields.keys()

    def fits(self, value: Any, hint: Any) -> bool:
        origin, arguments = get_origin(hint), get_args(hint)
        if origin is Literal:
            return value in arguments
        if origin in (list, dict):
            return type(value) is origin and all(
                self.fits(item, arguments[-1])
                for item in (value.values() if origin is dict else value)
            )
        if origin in (UnionType, get_origin(Literal[0] | None)):
            return any(self.fits(value, argument) for argument in arguments)
        if isinstance(value, records.Fields):
            self.check(value)
        return hint is Any or type(value) is hint


@pytest.mark.filterwarnings("ignore:md5sum -c")
def test_the_types_describe_the_json_no_more_and_no_less() -> None:
    few = folder_of("few", "tiff/scan-grey.tif", "tiff/dem-float32.tif", "pdf/inline-in-page.pdf")
    shutil.copy(CORPUS / "tiff/one-pixel.tif", few / os.fsdecode(b"\xe9.tif"))
    add_littered_scan(few)
    runs: list[lzwkit.Records[Any]] = [
        lzwkit.recompress(CORPUS, dry_run=True, effort="fast"),
        lzwkit.recompress(few, dry_run=True, codec="all"),
        lzwkit.recompress(few, dry_run=True),
        lzwkit.recompress(few, "out", reversible=True, checksums=True, codec="zstd"),
        lzwkit.restore("out", dry_run=True),
        lzwkit.to_flate(CORPUS, dry_run=True),
        lzwkit.extract(few, "streams"),
        lzwkit.inspect([CORPUS, "out"]),
        lzwkit.verify([CORPUS / "damaged", "out"]),
        lzwkit.recompress(few, "tidy", drop_unused=True),
        lzwkit.compare(few, "tidy"),
        lzwkit.recompress(listed_folder(), in_place=True),
        lzwkit.update_checksums("listed"),
        lzwkit.recompress("tidy", in_place=True, no_undo=True, codec="zstd"),
        lzwkit.verify(few, shard="1/1", report="premis.xml"),
    ]
    log = Path("log")
    log.write_text(json.dumps({"summary": runs[-1].summary}))
    runs.append(lzwkit.report(log))
    audit = Audit()
    for run in runs:
        for fields in (*run, run.summary):
            audit.check(fields)
    for kind in vars(records).values():
        if isinstance(kind, type) and issubclass(kind, records.Fields):
            assert kind.__annotations__.keys() <= audit.met[kind], kind.__name__


def test_nested_objects_have_attributes_and_a_wrong_name_is_an_error() -> None:
    [record] = lzwkit.inspect(CORPUS / "tiff/scan-grey.tif")
    assert record.images and (record.images[0].width, record.images[0].codec) == (340, "none")
    assert record.lzw_streams is None
    with pytest.raises(AttributeError, match="InspectRecord has no field 'state'"):
        _ = record.state  # type: ignore[attr-defined]


def test_records_go_into_a_table_and_through_a_pickle() -> None:
    run = lzwkit.inspect(folder_of("in", "tiff/scan-grey.tif", "damaged/invalid-code.tif"))
    table = pandas.DataFrame(run)
    assert list(table.status) == ["failed", "ok"]
    assert table.bytes_in.sum() == run.summary.bytes_in
    copy = pickle.loads(pickle.dumps(run))
    assert (copy, copy.summary.files, copy[1].images[0].page) == (run, 2, 1)
