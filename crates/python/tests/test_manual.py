import importlib
import re
import shutil
from pathlib import Path

from support import CORPUS, ROOT, folder_of, python

MANUAL = (ROOT / "docs/python.md").read_text()


def test_the_examples_run() -> None:
    folder_of("scans", "tiff/scan-grey.tif", "tiff/photo-lzw.tif", "damaged/invalid-code.tif")
    shutil.copy(CORPUS / "pdf/ghostscript-text.pdf", "old.pdf")
    examples = re.findall(r"^```python\n(.*?)^```", MANUAL, re.MULTILINE | re.DOTALL)
    assert len(examples) >= 4
    python("-W", "error", "-c", "\n".join(examples))
    assert Path("smaller/scan-grey.tif").exists()


def test_it_names_the_versions_that_the_plug_ins_do() -> None:
    for library in ("tifffile", "pypdf", "pdfminer"):
        assert importlib.import_module(f"lzwkit._plugins.{library}").TESTED in MANUAL
