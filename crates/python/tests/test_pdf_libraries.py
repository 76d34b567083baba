import contextlib
import random
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import imagecodecs
import pypdf
import pytest
from pdfminer import lzw
from pdfminer.pdfdocument import PDFDocument
from pdfminer.pdfparser import PDFParser
from pdfminer.pdftypes import PDFStream
from pdfminer.psparser import LIT
from pypdf._codecs._codecs import LzwCodec
from pypdf.filters import LZWDecode

import lzwkit
from lzwkit._plugins import Library
from support import CORPUS, TEXT, pack

FILTERS: dict[Library, Callable[[bytes], bytes]] = {
    "pypdf": lambda stream: LZWDecode.Decoder(stream).decode(),
    "pdfminer": lambda stream: PDFStream({"Filter": LIT("LZW")}, stream).get_data(),
}


def outcome(function: Callable[..., Any], *arguments: object) -> Any:
    try:
        return function(*arguments)
    except Exception as error:
        return type(error)


def decode_object(library: Library, path: Path, number: int) -> bytes:
    stream: Any
    with path.open("rb") as file:
        if library == "pypdf":
            stream = pypdf.PdfReader(file).get_object(number)
        else:
            stream = PDFDocument(PDFParser(file)).getobj(number)
        return bytes(stream.get_data())


def odd_streams() -> Iterator[bytes]:
    for codes in ([65, 66, 258, 257], [256, 256, 65, 256, 257], [256, 300], [256, 65, 257, 66, 67]):
        yield pack(codes)
    for path in sorted(CORPUS.glob("pdf/*.pdf")):
        if path.stem in ("table-full-no-clear", "last-entry-refers-to-itself", "early-change-0"):
            yield path.read_bytes().partition(b"stream\n")[2].rpartition(b"\nendstream")[0]
    # The end code falls on each side of a change of width.
    chance = random.Random(1)
    for length in (*range(250, 260), *range(765, 785)):
        yield bytes(imagecodecs.lzw_encode(chance.randbytes(length)))
    sound = lzwkit.encode(TEXT[:1000])
    for _ in range(200):
        at = chance.randrange(len(sound))
        yield sound[:at]
        yield sound[:at] + chance.randbytes(1) + sound[at + 1 :]
        yield sound + chance.randbytes(at % 4)


@pytest.mark.parametrize("library", FILTERS)
def test_documents_give_the_same_bytes_as_without(library: Library, folders: list[Path]) -> None:
    paths = [path for folder in folders for path in folder.rglob("*.pdf")]
    objects = {
        (Path(record.path), stream.object)
        for record in lzwkit.inspect(paths, quick=True)
        for stream in record.lzw_streams or ()
    }
    theirs = {place: outcome(decode_object, library, *place) for place in objects}
    assert sum(isinstance(data, bytes) for data in theirs.values()) > 50
    with lzwkit.plug_into(library):
        for place, expected in theirs.items():
            assert outcome(decode_object, library, *place) == expected, place


@pytest.mark.parametrize("library", FILTERS)
def test_odd_and_damaged_streams_fare_as_without(library: Library) -> None:
    theirs = [outcome(FILTERS[library], stream) for stream in odd_streams()]
    with lzwkit.plug_into(library):
        assert [outcome(FILTERS[library], stream) for stream in odd_streams()] == theirs


@pytest.mark.parametrize("library", FILTERS)
def test_sound_streams_never_reach_their_decoder(
    library: Library, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.delattr(LzwCodec, "_initialize_decoding_table")
    monkeypatch.delattr(lzw.LZWDecoder, "run")
    streams = [LzwCodec().encode(TEXT), bytes(imagecodecs.lzw_encode(TEXT)), lzwkit.encode(TEXT)]
    with lzwkit.plug_into(library):
        assert [FILTERS[library](stream) for stream in streams] == [TEXT] * 3
    assert outcome(FILTERS[library], streams[0]) is AttributeError


@pytest.mark.parametrize("is_plugged", [False, True])
def test_the_limit_of_pypdf_holds(is_plugged: bool) -> None:
    stream = lzwkit.encode(TEXT)
    with lzwkit.plug_into("pypdf") if is_plugged else contextlib.nullcontext():
        with pypdf.apply_configuration(lzw_maximum_output_length=len(TEXT)):
            assert LZWDecode.decode(stream) == TEXT
        with pypdf.apply_configuration(lzw_maximum_output_length=len(TEXT) - 1):
            assert outcome(LZWDecode.decode, stream) is pypdf.errors.LimitReachedError
