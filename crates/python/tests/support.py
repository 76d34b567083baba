"""Documents, streams and processes for the tests."""

import hashlib
import json
import random
import shutil
import subprocess
import sys
import sysconfig
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy
import tifffile

ROOT = Path(__file__).resolve().parents[3]
CORPUS = ROOT / "corpus"
PROGRAM = Path(sysconfig.get_path("scripts"), "lzwkit")

# Long enough for the table to be cleared several times.
TEXT = bytes(random.Random(1).choices(b"abcdefgh  \n", k=50_000))


def pack(codes: Iterable[int]) -> bytes:
    """Codes of 9 bits, high bit first."""
    bits = "".join(f"{code:09b}" for code in codes)
    return (int(bits, 2) << -len(bits) % 8).to_bytes((len(bits) + 7) // 8)


def command(*arguments: str | Path, stdin: bytes = b"") -> subprocess.CompletedProcess[bytes]:
    return subprocess.run([PROGRAM, *arguments], input=stdin, capture_output=True, check=False)


def json_lines(output: bytes) -> list[Any]:
    return [json.loads(line) for line in output.splitlines()]


def python(*arguments: str | Path) -> str:
    """What a fresh interpreter prints."""
    run = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    return run.stdout


def folder_of(name: str, *documents: str) -> Path:
    Path(name).mkdir()
    for document in documents:
        shutil.copy(CORPUS / document, name)
    return Path(name)


def add_littered_scan(folder: Path) -> None:
    """Adds a TIFF with bytes that no tag accounts for."""
    (folder / "littered.tif").write_bytes((CORPUS / "tiff/scan-grey.tif").read_bytes() + TEXT)


def listed_folder() -> Path:
    """A TIFF and a PDF, with their checksums in SHA256SUMS."""
    folder = folder_of("listed", "tiff/scan-grey.tif", "pdf/ghostscript-text.pdf")
    sums = {name: hashlib.sha256(data).hexdigest() for name, data in contents(folder).items()}
    (folder / "SHA256SUMS").write_text("".join(f"{sums[name]}  {name}\n" for name in sums))
    return folder


def contents(folder: str | Path) -> dict[str, bytes]:
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def slow_folder() -> Path:
    """One TIFF that takes many seconds at the highest effort."""
    Path("slow").mkdir()
    pixels = numpy.random.default_rng(1).integers(0, 16, (6000, 6000), numpy.uint8)
    tifffile.imwrite("slow/large.tif", pixels, rowsperstrip=8)
    return Path("slow")


def wait_for_draft(folder: Path, child: subprocess.Popen[bytes]) -> None:
    while len(list(folder.iterdir())) < 2:
        assert child.poll() is None, "the run ended unseen"
        time.sleep(0.002)
