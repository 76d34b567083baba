import json
import random
from pathlib import Path

import imagecodecs
import numpy
import pytest
import tifffile

import lzwkit
import tiff_driver
from lzwkit._plugins import samples
from support import CORPUS, python


def read(setup: str, *folders: Path) -> dict[str, str]:
    digests: dict[str, str] = json.loads(python(tiff_driver.__file__, setup, "read", *folders))
    return digests


@pytest.fixture(scope="module")
def written_by_imagecodecs(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("specimens")
    python(tiff_driver.__file__, "theirs", "write", folder)
    return folder


@pytest.mark.parametrize("setup", ["plugged", "alone"])
def test_it_reads_what_it_does_with_imagecodecs(
    setup: str, folders: list[Path], written_by_imagecodecs: Path
) -> None:
    theirs, ours = (read(each, *folders, written_by_imagecodecs) for each in ("theirs", setup))
    sound = {place: digest for place, digest in theirs.items() if not digest.startswith("error")}
    assert len(sound) > 150
    assert {place: ours[place] for place in sound} == sound

    damaged = [place for place in theirs if place.startswith(str(CORPUS / "damaged"))]
    assert len(damaged) >= 3
    for place in set(damaged) - set(sound):
        is_ours = setup == "alone" and "Imcd" in theirs[place]
        assert ours[place].startswith("error: LzwError" if is_ours else theirs[place]), place


@pytest.mark.parametrize("setup", ["plugged", "alone"])
def test_imagecodecs_reads_what_it_writes(setup: str) -> None:
    python(tiff_driver.__file__, setup, "write", ".")
    for name, pixels, keywords in tiff_driver.specimens():
        with tifffile.TiffFile(name) as tiff:
            page = tiff.pages.first
            assert (page.compression, page.predictor > 1) == (5, keywords["predictor"])
            assert numpy.array_equal(page.asarray(), pixels), (pixels.dtype, keywords)


def test_the_bytes_written_are_ours() -> None:
    pixels = tifffile.imread(CORPUS / "tiff/photo-lzw.tif")
    with lzwkit.plug_into("tifffile"):
        effort = {"effort": "max"}
        tifffile.imwrite("x.tif", pixels, compression=5, compressionargs=effort, rowsperstrip=9999)
    assert Path("x.tif").read_bytes().endswith(lzwkit.encode(pixels, effort="max"))


def test_without_imagecodecs_lzw_is_there_only_while_plugged_in() -> None:
    script = f"""if True:
        import sys
        sys.modules["imagecodecs"] = None
        import lzwkit, tifffile
        for step in (str, lzwkit.plug_into, lzwkit.unplug):
            step("tifffile")
            try:
                print(tifffile.imread("{CORPUS}/tiff/dem-float32-predictor-3.tif").dtype)
            except ValueError as error:
                print(error)
    """
    refusal = "<COMPRESSION.LZW: 5> requires the 'imagecodecs' package"
    assert python("-c", script).splitlines() == [refusal, "float32", refusal]


def test_what_tifffile_unpacks_itself_reaches_it_as_it_was_asked() -> None:
    def theirs(data: bytes, dtype: str, bits: int, /, *, runlen: int, new: int = 0) -> object:
        return bits, runlen, new

    assert samples.unpack_integers(theirs, b"", "?", 1, runlen=9) == (1, 9, 0)
    assert samples.unpack_integers(theirs, b"", "u2", 12, runlen=9, new=1) == (12, 9, 1)


def test_odd_depths_are_unpacked_as_by_imagecodecs() -> None:
    data = random.Random(1).randbytes(3000)
    for bits in set(range(2, 32)) - {8, 16}:
        dtype = numpy.min_scalar_type(2**bits - 1)
        for runlen in (1, 7, 8, 45):
            ours = samples.unpack_integers(print, data, dtype, bits, runlen=runlen)
            theirs = imagecodecs.packints_decode(data, dtype, bits, runlen=runlen)
            assert (ours.dtype, ours.tobytes()) == (theirs.dtype, theirs.tobytes()), (bits, runlen)

    data += bytes.fromhex("000000 800000 000001 7f0000 ff0000 7f0001")
    for order in ("<", ">"):
        expected = imagecodecs.float24_decode(data, byteorder=order)
        assert samples.unpack_float24(data, order).tobytes() == expected.tobytes()
