"""Times lzwkit beside its peers on the bytes of a file, and prints the ratios as JSON.

Arguments: the file, and the number of rounds.
"""

import contextlib
import io
import json
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import imagecodecs
import lzwkit
import numpy
import tifffile
from pdfminer.pdftypes import PDFStream
from pdfminer.psparser import LIT
from pypdf.filters import LZWDecode

STRIP = 64 << 10
# A flat strip of the usual size is decoded in less time than it takes to hand the GIL over.
LONG_STRIP = 1 << 20
LENGTH = 64 * STRIP
# The filters in pure Python take too long for more.
PDF_LENGTH = STRIP


@dataclass
class Contender:
    work: Callable[[], object]
    setting: Callable[[], contextlib.AbstractContextManager[None]] = contextlib.nullcontext


def race(rounds: int, theirs: Contender, ours: Contender) -> float:
    """How many times as fast we are, by the best round of each. Both must give the same."""
    best, results = [float("inf")] * 2, [object()] * 2
    for _ in range(rounds):
        for index, contender in enumerate((theirs, ours)):
            with contender.setting():
                start = time.perf_counter()
                result = contender.work()
                best[index] = min(best[index], time.perf_counter() - start)
            results[index] = result
    check(results[0] == results[1])
    return best[0] / best[1]


def each(function: Callable[[bytes], object], items: list[bytes]) -> Callable[[], None]:
    """Keeps no result, so that the allocator's fresh pages take no part."""

    def work() -> None:
        for item in items:
            function(item)

    return work


def check(is_same: bool) -> None:
    if not is_same:
        sys.exit("the results differ")


def codec(plain: bytes, rounds: int) -> dict[str, float]:
    strips = [plain[start : start + STRIP] for start in range(0, len(plain), STRIP)]
    packed = [bytes(imagecodecs.lzw_encode(strip)) for strip in strips]
    long = bytes(imagecodecs.lzw_encode(plain[:LONG_STRIP]))

    def decode(stream: bytes) -> bytes:
        return lzwkit.decode(stream, size=STRIP)

    def decode_long(stream: bytes) -> bytes:
        return lzwkit.decode(stream, size=LONG_STRIP)

    check(decode_long(long) == plain[:LONG_STRIP])
    check([decode(stream) for stream in packed] == strips)
    check([lzwkit.decode(stream) for stream in packed] == strips)
    check([imagecodecs.lzw_decode(lzwkit.encode(strip)) for strip in strips] == strips)

    def against(
        theirs: Callable[[bytes], object], ours: Callable[[bytes], object], items: list[bytes]
    ) -> float:
        return race(rounds, Contender(each(theirs, items)), Contender(each(ours, items)))

    return {
        "decode": against(lambda stream: imagecodecs.lzw_decode(stream, out=STRIP), decode, packed),
        "decode_unsized": against(imagecodecs.lzw_decode, lzwkit.decode, packed),
        "encode": against(imagecodecs.lzw_encode, lzwkit.encode, strips),
        "encode_threads": threads(rounds, each(lzwkit.encode, strips * 4)),
        "decode_threads": threads(rounds, each(decode, packed * 16)),
        "decode_threads_long": threads(rounds, each(decode_long, [long] * 64)),
    }


def threads(rounds: int, work: Callable[[], None]) -> float:
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(2) as two:

        def twice(pool: ThreadPoolExecutor) -> Contender:
            return Contender(lambda: list(pool.map(lambda _: work(), range(2))))

        return race(rounds, twice(one), twice(two))


def plug_ins(plain: bytes, rounds: int) -> dict[str, float]:
    file = io.BytesIO()
    pixels = numpy.frombuffer(plain, numpy.uint8).reshape(-1, 1024)
    tifffile.imwrite(file, pixels, compression="lzw", rowsperstrip=STRIP // 1024)
    stream = bytes(imagecodecs.lzw_encode(plain[:PDF_LENGTH]))

    def imread() -> object:
        file.seek(0)
        return tifffile.imread(file, maxworkers=1).data

    def pypdf() -> bytes:
        return LZWDecode.decode(stream)

    def pdfminer() -> bytes:
        return PDFStream({"Filter": LIT("LZWDecode")}, stream).get_data()

    return {
        "tifffile": race(
            rounds, Contender(imread), Contender(imread, lambda: lzwkit.plug_into("tifffile"))
        ),
        "pypdf": race(
            rounds, Contender(pypdf), Contender(pypdf, lambda: lzwkit.plug_into("pypdf"))
        ),
        "pdfminer": race(
            rounds, Contender(pdfminer), Contender(pdfminer, lambda: lzwkit.plug_into("pdfminer"))
        ),
    }


def main(path: str, rounds: str) -> None:
    plain = Path(path).read_bytes()
    plain = (plain * (LENGTH // len(plain) + 1))[:LENGTH]
    print(json.dumps(codec(plain, int(rounds)) | plug_ins(plain, int(rounds))))


if __name__ == "__main__":
    main(*sys.argv[1:])
