"""The command that pip installs. Its Rust tests cover all but what Python's start-up changes."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

import lzwkit
from support import (
    CORPUS,
    PROGRAM,
    command,
    contents,
    folder_of,
    json_lines,
    python,
    slow_folder,
    wait_for_draft,
)


def test_the_main_job_and_the_exit_statuses() -> None:
    scans = folder_of("scans", "tiff/scan-grey.tif")
    run = command("recompress", scans, "-o", "smaller")
    assert (run.returncode, run.stderr.splitlines()[0][:19]) == (0, b"1 file: 1 rewritten")
    assert command("compare", scans, "smaller").returncode == 0
    assert command("verify", CORPUS / "damaged/invalid-code.tif").returncode == 1
    run = command("recompress", scans)
    assert (run.returncode, b"Usage: lzwkit recompress" in run.stderr) == (2, True)


def test_the_version_is_that_of_the_package() -> None:
    assert python("-m", "lzwkit", "--version") == f"lzwkit {lzwkit.__version__}\n"


def test_a_name_that_is_not_utf_8_arrives_whole() -> None:
    name = os.fsdecode(b"caf\xe9.tif")
    shutil.copy(CORPUS / "tiff/one-pixel.tif", name)
    record, _ = json_lines(command("verify", name, "--json").stdout)
    assert (record["status"], record["path_hex"]) == ("ok", b"caf\xe9.tif".hex())
    assert lzwkit.verify(name) == [record]


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_stops_a_job_and_leaves_nothing_behind(number: int, status: int) -> None:
    folder = slow_folder()
    before = contents(folder)
    line = [str(PROGRAM), "recompress", "slow", "--in-place", "--effort=max", "--json", "-j1"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        wait_for_draft(folder, child)
        child.send_signal(number)
        stdout, stderr = child.communicate()
    assert (child.returncode, b"Traceback" in stderr) == (status, False)
    assert json_lines(stdout)[-1]["summary"]["interrupted"]
    assert contents(folder) == before


def test_ctrl_c_ends_a_command_that_waits_for_input() -> None:
    line = [str(PROGRAM), "encode"]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as child:
        assert child.stdin
        # More than a pipe holds, so the command is reading when this returns.
        child.stdin.write(bytes(1 << 20))
        child.stdin.flush()
        child.send_signal(signal.SIGINT)
        assert child.wait(60) == -signal.SIGINT


def test_a_closed_pipe_ends_a_job_quietly() -> None:
    reader, writer = os.pipe()
    os.close(reader)
    line = [str(PROGRAM), "verify", str(CORPUS / "tiff/one-pixel.tif"), "--json"]
    run = subprocess.run(line, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (run.returncode, run.stderr) == (141, b"")


def test_no_message_gets_into_a_file_when_the_standard_streams_are_closed() -> None:
    shutil.copytree(CORPUS / "pdf", "old")
    line = f"'{PROGRAM}' extract old -o out --json -v <&- >&- 2>&-"
    subprocess.run(line, shell=True, check=False)
    command("extract", "old", "-o", "expected")
    for folder in ("out", "expected"):
        manifest = Path(folder, "manifest.jsonl")
        manifest.write_text("\n".join(sorted(manifest.read_text().splitlines())))
    assert contents("out") == contents("expected")
