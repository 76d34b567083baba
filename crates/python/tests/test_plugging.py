import sys
from typing import Any

import pytest
import tifffile
from pdfminer import lzw, pdftypes
from pypdf import filters
from pypdf._codecs._codecs import LzwCodec

import lzwkit
from lzwkit._plugins import Library
from support import python

CURRENT: dict[Library, Any] = {
    "tifffile": lambda: tifffile.TIFF.DECOMPRESSORS[5],
    "pypdf": lambda: LzwCodec.decode,
    "pdfminer": lambda: vars(pdftypes)["lzwdecode"],
}


def test_importing_loads_no_other_package() -> None:
    script = """if True:
        import sys
        before = set(sys.modules)
        import lzwkit
        print(*{name.split(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)
    """
    assert python("-c", script) == "lzwkit\n"


@pytest.mark.parametrize("library", CURRENT)
def test_one_unplug_undoes_any_number_of_plugs(library: Library) -> None:
    theirs = CURRENT[library]()
    lzwkit.plug_into(library)
    with lzwkit.plug_into(library):
        pass
    assert CURRENT[library]() is not theirs
    for _ in range(2):
        lzwkit.unplug(library)
        assert CURRENT[library]() is theirs


@pytest.mark.parametrize(
    ("library", "owner", "name", "changed"),
    [
        ("tifffile", tifffile.TIFF, "COMPRESSORS", {}),
        ("pypdf", filters.LZWDecode, "decode", lambda data: b"-----A---B"),
        ("pypdf", LzwCodec, "__init__", lambda self, max_output_length=0: None),
        ("pdfminer", pdftypes.PDFStream, "get_data", lambda self: lzw.lzwdecode(self.rawdata)),
    ],
)
def test_a_library_that_has_changed_is_refused_and_left_alone(
    library: Library, owner: object, name: str, changed: object, monkeypatch: pytest.MonkeyPatch
) -> None:
    theirs = CURRENT[library]()
    monkeypatch.setattr(owner, name, changed)
    with pytest.raises(lzwkit.PluginError, match=rf"{library} \d.* has changed .* tested are \d"):
        lzwkit.plug_into(library)
    assert CURRENT[library]() is theirs


def test_a_library_that_is_unknown_or_missing(monkeypatch: pytest.MonkeyPatch) -> None:
    with pytest.raises(ValueError, match="not one of tifffile, pypdf, pdfminer"):
        lzwkit.plug_into("pillow")  # type: ignore[arg-type]
    monkeypatch.setitem(sys.modules, "pypdf", None)
    with pytest.raises(ImportError, match="pypdf"):
        lzwkit.plug_into("pypdf")
