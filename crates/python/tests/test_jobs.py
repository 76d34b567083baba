import hashlib
import json
import re
import signal
import subprocess
import sys
import threading
from inspect import signature
from pathlib import Path
from typing import Any

import pytest
import tifffile

import lzwkit
from support import (
    CORPUS,
    add_littered_scan,
    command,
    contents,
    folder_of,
    json_lines,
    listed_folder,
    slow_folder,
    wait_for_draft,
)

SCANS = ("tiff/scan-grey.tif", "tiff/one-pixel.tif", "damaged/invalid-code.tif")


def timeless(*objects: dict[str, Any]) -> list[dict[str, Any]]:
    times = ("time", "began", "ended")
    return [{name: it[name] for name in it if name not in times} for it in objects]


def test_each_batch_command_has_a_function_with_a_keyword_for_each_flag() -> None:
    found = []
    for name in re.findall(r"^  ([a-z-]+)  ", command("-h").stdout.decode(), re.MULTILINE):
        text = command(name, "-h").stdout.decode()
        flags = set(re.findall(r"^ +(?:-\w, )?--([a-z-]+)", text, re.MULTILINE))
        if "jobs" in flags:
            found.append(name)
            keywords = signature(getattr(lzwkit, name.replace("-", "_"))).parameters
            as_flags = {keyword.rstrip("_").replace("_", "-") for keyword in keywords}
            assert as_flags - {"paths", "a", "b", "progress"} == (
                flags - {"json", "quiet", "verbose", "help"}
            ), name
    assert len(found) >= 8


def test_the_main_job() -> None:
    scans = folder_of("scans", *SCANS)
    records = lzwkit.recompress(scans, output="smaller")
    assert [(Path(record.path).name, record.status) for record in records] == [
        ("invalid-code.tif", "failed"),
        ("one-pixel.tif", "kept"),
        ("scan-grey.tif", "rewritten"),
    ]
    assert "invalid LZW code 500" in str(records[0].reason)
    assert records[2].reason is None
    assert records[2].bytes_out == Path("smaller/scan-grey.tif").stat().st_size
    assert (records.summary.files, records.summary.failed) == (3, 1)
    before, after = (tifffile.imread(f"{folder}/scan-grey.tif") for folder in (scans, "smaller"))
    assert (before == after).all()


def test_originals_come_back() -> None:
    scans = folder_of("scans", "tiff/scan-grey.tif", "tiff/photo-lzw.tif")
    before = contents(scans)
    lzwkit.recompress(scans, in_place=True, backup="old", reversible=True, codec="deflate")
    assert contents(scans) != before == contents("old")
    assert lzwkit.restore(scans, in_place=True).summary.rewritten == 2
    assert contents(scans) == before


def test_a_run_in_place_can_be_rehearsed_and_taken_back() -> None:
    scans = folder_of("scans", "tiff/scan-grey.tif", "tiff/scan-bilevel.tif")
    before = contents(scans)
    forecast = lzwkit.recompress(scans, in_place=True, dry_run=True, codec="best").summary
    assert contents(scans) == before
    real = lzwkit.recompress(scans, in_place=True, codec="best").summary
    assert (real.restorable, real.one_way, real.bytes_out) == (2, None, forecast.bytes_out)
    lzwkit.restore(scans, in_place=True)
    assert contents(scans) == before


@pytest.mark.filterwarnings("ignore:md5sum -c")
def test_a_list_is_updated_and_comes_back() -> None:
    folder = listed_folder()
    before = contents(folder)
    lzwkit.recompress(folder, in_place=True)
    assert lzwkit.update_checksums(folder).summary.entries_updated == 1
    digest = hashlib.sha256((folder / "scan-grey.tif").read_bytes()).hexdigest()
    assert f"{digest}  scan-grey.tif" in (folder / "SHA256SUMS").read_text()
    lzwkit.restore(folder, in_place=True)
    lzwkit.update_checksums(folder)
    assert contents(folder) == before


def test_reports_come_of_a_run_and_of_its_log() -> None:
    records = lzwkit.recompress(folder_of("scans", *SCANS), "out", report=["a.csv", "a.html"])
    lines = [*records, {"summary": records.summary}]
    Path("log").write_text("".join(json.dumps(line) + "\n" for line in lines))
    assert lzwkit.report("log", report="b.csv").summary.failed == 1
    assert Path("a.csv").read_bytes() == Path("b.csv").read_bytes()
    assert "invalid-code.tif" in Path("a.html").read_text(encoding="utf-8")


def test_manifests_are_heeded_unless_ignored() -> None:
    folder = listed_folder()
    with pytest.warns(RuntimeWarning, match="md5sum -c"):
        assert lzwkit.recompress(folder, in_place=True)[0].undo_bytes
    assert lzwkit.to_flate(folder, in_place=True)[0].status == "skipped"
    audit = lzwkit.restore(against=folder / "SHA256SUMS", dry_run=True)
    assert (audit.summary.files, audit.summary.failed) == (2, 0)

    lzwkit.restore(folder, in_place=True)
    lzwkit.recompress(folder, in_place=True, ignore_manifests=True, no_undo=True)
    lzwkit.to_flate(folder, in_place=True, ignore_manifests=True)
    assert lzwkit.restore(against=folder / "SHA256SUMS", dry_run=True).summary.failed == 2


@pytest.mark.parametrize(
    ("line", "keywords"),
    [
        ("recompress --dry-run --codec ALL", {"dry_run": True, "codec": "ALL"}),
        (
            "recompress --dry-run --codec zip --effort fast --predictor none --checksums --force",
            {"dry_run": True, "codec": "zip", "effort": "fast", "predictor": "none"}
            | {"checksums": True, "force": True},
        ),
        (
            "recompress -o out --readers imagej,jhove --keep-layout --reversible --cross-check",
            {"output": Path("out"), "readers": ["imagej", "jhove"]}
            | {"keep_layout": True, "reversible": True, "cross_check": True},
        ),
        (
            "recompress -o out --copy-all --shard 1/2",
            {"output": "out", "copy_all": True, "shard": "1/2"},
        ),
        (
            "recompress --in-place --dry-run --codec lzw,webp --no-undo --min-saving 30",
            {"in_place": True, "dry_run": True, "codec": ["lzw", "webp"]}
            | {"no_undo": True, "min_saving": 30},
        ),
        ("recompress --dry-run --drop-unused", {"dry_run": True, "drop_unused": True}),
        ("restore --dry-run -j 1 --memory 64M", {"dry_run": True, "jobs": 1, "memory": "64M"}),
        ("to-flate --dry-run --password secret", {"dry_run": True, "password": "secret"}),
        (
            "extract -o out --as stored --object 4,5",
            {"output": "out", "as_": "stored", "object": [4, 5]},
        ),
        ("extract -o out --pages 2-", {"output": "out", "pages": "2-"}),
        ("inspect --quick", {"quick": True}),
        ("verify --max-decoded 20000", {"max_decoded": 20000}),
    ],
)
def test_keywords_do_what_the_flags_do(line: str, keywords: dict[str, Any]) -> None:
    documents = ("pdf/password-is-secret.pdf", "pdf/shared-by-pages.pdf", "tiff/dem-float32.tif")
    folder = folder_of("in", *SCANS, *documents)
    add_littered_scan(folder)
    job, *flags = line.split()
    *expected, last = json_lines(command(job, folder, *flags, "--json").stdout)
    written = contents("out")
    if written:
        Path("out").rename("theirs")
    records = getattr(lzwkit, job.replace("-", "_"))(folder, **keywords)
    assert timeless(*records, records.summary) == timeless(*expected, last["summary"])
    assert contents("out") == written


def test_compare() -> None:
    one, other = CORPUS / "tiff/photo-lzw.tif", CORPUS / "tiff/photo-alpha-lzw.tif"
    [record] = lzwkit.compare(one, other)
    assert (record.status, record.other) == ("failed", str(other))
    assert "BitsPerSample" in record.differences[0]
    few, all = folder_of("few", SCANS[0]), folder_of("all", *SCANS[:2])
    assert lzwkit.compare(few, all).summary.failed == 1
    assert lzwkit.compare(few, all, subset=True).summary.failed == 0


def test_paths_come_in_any_form() -> None:
    scans = folder_of("scans", *SCANS)
    Path("list").write_text("\0".join(map(str, sorted(scans.iterdir()))))
    expected = timeless(*lzwkit.verify("scans"))
    assert len(expected) == 3
    assert timeless(*lzwkit.verify(path for path in sorted(scans.iterdir()))) == expected
    assert timeless(*lzwkit.verify(files_from="list", null=True)) == expected
    assert lzwkit.verify([]) == []
    with pytest.raises(TypeError, match="name the files"):
        lzwkit.verify()
    assert [record.status for record in lzwkit.verify("missing.tif")] == ["failed"]


def test_records_written_as_json_are_a_log_to_resume_from() -> None:
    scans = folder_of("scans", *SCANS)
    lines = [json.dumps(record) for record in lzwkit.recompress(scans, "out")]
    Path("log").write_text("\n".join([*lines, '{"path": "cut sh']))
    with pytest.warns(RuntimeWarning, match="line 4 is damaged"):
        assert lzwkit.recompress(scans, "out", resume="log").summary.resumed == 2


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({}, ValueError, "give one of"),
        ({"output": "out", "in_place": True}, ValueError, "give one of"),
        ({"output": "out", "dry_run": True}, ValueError, "give one of"),
        ({"in_place": True, "no_undo": True, "reversible": True}, ValueError, "contradict"),
        ({"in_place": True, "min_saving": 101}, ValueError, "percentage"),
        ({"in_place": True, "codec": ["lzw", "none"]}, ValueError, "part of a list"),
        ({"output": "out", "backup": "old"}, ValueError, "backup needs in_place"),
        ({"in_place": "no"}, TypeError, "in_place: "),
        ({"in_place": True, "codec": "gzip"}, ValueError, "codec: .* not one of lzw"),
        ({"in_place": True, "codec": "all"}, ValueError, "survey"),
        ({"in_place": True, "readers": []}, ValueError, "readers: the list is empty"),
        ({"in_place": True, "jobs": 0}, ValueError, "jobs: expected a number"),
        ({"in_place": True, "memory": -1}, ValueError, "memory: expected a size"),
        ({"in_place": True, "shard": "3/2"}, ValueError, "shard: expected K/N"),
        ({"in_place": True, "progress": True}, TypeError, "not callable"),
        ({"output": ""}, ValueError, "output: the path is empty"),
        ({"output": "scans/inside"}, ValueError, "would change the input"),
        ({"output": "file/out"}, NotADirectoryError, "cannot create the folder"),
    ],
)
def test_bad_usage_is_an_exception_and_nothing_is_done(
    keywords: dict[str, Any], error: type[Exception], message: str
) -> None:
    folder_of("scans", *SCANS)
    Path("file").touch()
    before = contents(".")
    with pytest.raises(error, match=message):
        lzwkit.recompress("scans", **keywords)
    assert contents(".") == before


def test_progress_hears_of_every_record_and_byte_on_the_calling_thread() -> None:
    heard: list[lzwkit.Progress] = []

    def listen(progress: lzwkit.Progress) -> None:
        assert threading.current_thread() is threading.main_thread()
        heard.append(progress)

    records = lzwkit.verify(CORPUS / "tiff", progress=listen)
    assert [progress.record for progress in heard if progress.record] == records
    done = [progress.done for progress in heard]
    assert done == sorted(done)
    assert (heard[-1].done, heard[-1].total) == (records.summary.bytes_in,) * 2


def test_an_exception_in_progress_stops_the_run_and_tells_what_was_done() -> None:
    folder = slow_folder()
    (folder / "first.tif").write_bytes((CORPUS / SCANS[0]).read_bytes())
    before = contents(folder)

    def give_up(progress: lzwkit.Progress) -> None:
        if progress.record:
            raise TimeoutError

    with pytest.raises(TimeoutError) as caught:
        lzwkit.recompress(folder, in_place=True, effort="max", jobs=1, progress=give_up)
    records = vars(caught.value)["records"]
    assert [(record.path, record.status) for record in records] == [("slow/first.tif", "rewritten")]
    assert records.summary.interrupted
    assert contents(folder).keys() == before.keys()
    assert contents(folder)["large.tif"] == before["large.tif"]


def test_ctrl_c_is_a_keyboard_interrupt_and_leaves_nothing_behind() -> None:
    folder = slow_folder()
    before = contents(folder)
    script = """if True:
        import lzwkit
        try:
            lzwkit.recompress("slow", in_place=True, effort="max", jobs=1)
        except KeyboardInterrupt as stop:
            print(stop.records.summary.interrupted, lzwkit.inspect("slow", quick=True)[0].status)
    """
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as child:
        wait_for_draft(folder, child)
        child.send_signal(signal.SIGINT)
        assert child.communicate()[0] == b"True ok\n"
    assert contents(folder) == before
