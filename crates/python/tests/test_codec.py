import array
import contextlib
import ctypes
import mmap
import pickle
import random
import subprocess
import sys
import threading
import tracemalloc
from collections.abc import Callable
from typing import Any, get_args

import imagecodecs
import numpy
import pytest
import tifffile

import lzwkit
from lzwkit._codec import Dialect, Effort
from support import CORPUS, TEXT, command, pack, python

STREAM = bytes(imagecodecs.lzw_encode(TEXT))


def test_the_example_of_the_pdf_standard() -> None:
    stream = bytes.fromhex("800b6050220c0c8501")
    assert lzwkit.decode(stream) == b"-----A---B"
    assert lzwkit.encode(b"-----A---B") == stream


@pytest.mark.parametrize("effort", get_args(Effort))
def test_imagecodecs_and_we_read_each_other(effort: Effort) -> None:
    for data in (b"x", TEXT, bytes(300_000), random.Random(2).randbytes(300_000)):
        assert imagecodecs.lzw_decode(lzwkit.encode(data, effort=effort)) == data
        assert lzwkit.decode(imagecodecs.lzw_encode(data)) == data


@pytest.mark.parametrize("dialect", get_args(Dialect))
def test_each_dialect_is_that_of_the_command(dialect: Dialect) -> None:
    stream = command("encode", "--dialect", dialect, stdin=TEXT).stdout
    assert lzwkit.encode(TEXT, dialect=dialect) == stream
    assert lzwkit.decode(stream, dialect=dialect) == TEXT
    assert lzwkit.decode(stream, dialect=dialect, size=1000) == TEXT[:1000]
    assert lzwkit.decode(stream, dialect=dialect, out=bytearray(len(TEXT))) == TEXT
    assert lzwkit.decode(lzwkit.encode(b"", dialect=dialect), dialect=dialect) == b""


def test_the_settings_of_dialects() -> None:
    pixels = bytes(byte % 4 for byte in TEXT)
    stream = command("encode", "-d", "gif", "--min-code-size", "2", stdin=pixels).stdout
    assert lzwkit.encode(pixels, dialect="gif", min_code_size=2) == stream
    assert lzwkit.decode(stream, dialect="gif", min_code_size=2) == pixels
    stream = lzwkit.encode(TEXT, dialect="compress", max_bits=12)
    assert stream[2] & 31 == 12
    assert subprocess.check_output(["gzip", "-d"], input=stream) == TEXT


def test_old_tiffs_are_read_too() -> None:
    path = CORPUS / "tiff/old-style-low-bit-first.tif"
    with tifffile.TiffFile(path) as tiff:
        page = tiff.pages.first
        strip = path.read_bytes()[page.dataoffsets[0] :][: page.databytecounts[0]]
        assert lzwkit.decode(strip) == page.asarray().tobytes()


def test_any_buffer_stands_for_its_bytes_in_c_order() -> None:
    grid = numpy.arange(600).reshape(20, 30)
    with mmap.mmap(-1, 100) as mapped:
        buffers: list[Any] = [
            bytearray(TEXT),
            memoryview(TEXT)[7:],
            array.array("d", [1.5, 2.5]),
            (ctypes.c_int16 * 3)(1, 2, 3),
            mapped,
            *(grid.astype(dtype) for dtype in ("?", ">u2", "f2", "c16", [("Offset", "u2")])),
            *(grid.T, grid[::2, ::-1], grid[:0], numpy.array(7), numpy.float32(1)),
        ]
        for buffer in buffers:
            assert lzwkit.encode(buffer) == lzwkit.encode(memoryview(buffer).tobytes())
    assert lzwkit.decode(numpy.frombuffer(STREAM, numpy.uint8)) == TEXT


def test_arrays_are_not_copied() -> None:
    pixels = numpy.zeros((2000, 1000), numpy.uint16)
    tracemalloc.start()
    lzwkit.decode(lzwkit.encode(pixels), out=pixels)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < pixels.nbytes / 10


def test_out_is_filled_from_its_start() -> None:
    out = numpy.full((300, 100), 0xFFFF, ">u2")
    assert lzwkit.decode(STREAM, out=out) == TEXT
    assert out.tobytes() == TEXT.ljust(out.nbytes, b"\xff")
    room = bytearray(5)
    assert lzwkit.decode(STREAM, size=3, out=room) == TEXT[:3]
    assert room == TEXT[:3] + b"\0\0"


@pytest.mark.parametrize("keywords", [{}, {"size": 10}, {"out": bytearray(10)}])
def test_damage_has_the_code_the_bit_and_the_prefix(keywords: dict[str, Any]) -> None:
    with pytest.raises(ValueError, match="invalid LZW code 500 at bit 36") as caught:
        lzwkit.decode(pack([256, 65, 66, 258, 500, 257]), **keywords)
    # As it would come back from a process pool.
    error = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(error, lzwkit.LzwError)
    assert (error.code, error.bit, error.prefix) == (500, 36, b"ABAB")


def test_a_stream_that_is_cut_short_does_not_pass_unnoticed() -> None:
    with pytest.raises(lzwkit.LzwError, match="ends after .* of 50000 bytes") as caught:
        lzwkit.decode(STREAM[:5000], size=len(TEXT))
    assert caught.value.code is None
    assert len(caught.value.prefix) > 5000 and TEXT.startswith(caught.value.prefix)
    with pytest.warns(RuntimeWarning, match="may be cut short"):
        assert lzwkit.decode(STREAM[:5000]) == caught.value.prefix
    with pytest.raises(lzwkit.LzwError, match="cut short"):
        lzwkit.decode(lzwkit.encode(TEXT, dialect="lzap")[:5000], dialect="lzap")


def test_the_limit_is_exact_and_can_be_raised() -> None:
    assert lzwkit.decode(STREAM, max_decoded=len(TEXT)) == TEXT
    assert lzwkit.decode(STREAM, max_decoded=None) == TEXT
    assert lzwkit.decode(STREAM, max_decoded=1, size=len(TEXT)) == TEXT
    with pytest.raises(lzwkit.LzwError, match="more than 49999 bytes; raise max_decoded"):
        lzwkit.decode(STREAM, max_decoded=len(TEXT) - 1)
    with pytest.raises(lzwkit.LzwError, match="more than the 49999 bytes of out"):
        lzwkit.decode(STREAM, out=bytearray(len(TEXT) - 1))


def test_a_bomb_meets_the_default_limit_or_a_memory_error() -> None:
    # With its table full, the stream can repeat its longest string for ever.
    script = """if True:
        import resource, lzwkit
        width = lambda entry: min(entry.bit_length(), 12)
        bits = f"{256:09b}{0:09b}" + "".join(f"{n:0{width(n + 1)}b}" for n in range(258, 4096))
        bits += "1" * (-len(bits) % 8)
        bomb = int(bits, 2).to_bytes(len(bits) // 8) + b"\\xff" * 1_000_000
        for _ in range(2):
            try:
                lzwkit.decode(bomb)
            except (lzwkit.LzwError, MemoryError) as error:
                print(type(error).__name__, error)
            resource.setrlimit(resource.RLIMIT_AS, (300 << 20, 300 << 20))
    """
    limited, starved = python("-c", script).splitlines()
    assert limited.startswith(f"LzwError the stream holds more than {1 << 30} bytes")
    assert starved.startswith("MemoryError")


SHARED = bytearray(STREAM * 9)


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"data": "text"}, TypeError, "bytes-like"),
        ({"data": numpy.array([None])}, TypeError, "Python objects"),
        ({"out": numpy.array([None] * 9999)}, TypeError, "Python objects"),
        ({"out": bytes(len(TEXT))}, TypeError, "read-only"),
        ({"out": numpy.zeros((400, 400)).T}, ValueError, "not C-contiguous"),
        ({"data": memoryview(SHARED)[len(STREAM) :], "out": SHARED}, ValueError, "overlaps"),
        ({"size": 5, "out": bytearray(4)}, ValueError, "only 4 bytes"),
        ({"size": -1}, ValueError, "size is negative"),
        ({"size": 1.0}, TypeError, "integer"),
        ({"size": 1 << 60}, MemoryError, None),
        ({"dialect": "zip"}, ValueError, "not one of tiff, pdf"),
        ({"dialect": "compress"}, lzwkit.LzwError, "header"),
        ({"min_code_size": 4}, ValueError, "needs dialect='gif'"),
        ({"dialect": "gif", "min_code_size": 300}, ValueError, "2 to 8"),
    ],
)
def test_decode_refuses(keywords: dict[str, Any], error: type[Exception], message: str) -> None:
    with pytest.raises(error, match=message):
        lzwkit.decode(**{"data": STREAM, **keywords})


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"effort": "best"}, "not one of fast, normal, max"),
        ({"max_bits": 12}, "needs dialect"),
        ({"dialect": "compress", "max_bits": 17}, "9 to 16"),
        ({"dialect": "gif", "min_code_size": 2}, "at offset 0 is above 3"),
    ],
)
def test_encode_refuses(keywords: dict[str, Any], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        lzwkit.encode(TEXT, **keywords)


@pytest.mark.filterwarnings("ignore:there is no end code")
@pytest.mark.parametrize("dialect", get_args(Dialect))
def test_any_damage_gives_bytes_or_an_lzw_error(dialect: Dialect) -> None:
    chance, sound, errors = random.Random(3), lzwkit.encode(TEXT[:3000], dialect=dialect), 0
    for _ in range(300):
        stream = bytearray(sound[: chance.randrange(1, 2 * len(sound))])
        stream[chance.randrange(len(stream))] = chance.randrange(256)
        try:
            lzwkit.decode(stream, dialect=dialect, size=chance.choice([None, 0, 1, 3000]))
        except lzwkit.LzwError:
            errors += 1
    assert errors > 0


@pytest.mark.parametrize(
    "work",
    [
        lambda: lzwkit.encode(TEXT),
        lambda: lzwkit.decode(STREAM),
        lambda: lzwkit.decode(STREAM, size=len(TEXT)),
        lambda: lzwkit.decode(STREAM, out=bytearray(len(TEXT))),
    ],
)
def test_other_threads_run_meanwhile(work: Callable[[], object]) -> None:
    """With this interval, the other thread gets the GIL only if the codec lets go of it."""
    go, ran = threading.Event(), threading.Event()

    def other() -> None:
        go.wait()
        ran.set()

    with contextlib.ExitStack() as stack:
        stack.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(1000)
        threading.Thread(target=other).start()
        go.set()
        assert any(work() and ran.is_set() for _ in range(20_000))
