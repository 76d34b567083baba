"""pdfminer.six, and so pdfplumber. `PDFStream` calls `lzwdecode`, and undoes the predictor itself."""

from . import pdf
from .seam import Seam

TESTED = "20221105 to 20260107"

# It reads on past the end code, and fails without a leading Clear.
_HARMLESS = {"repeated-clear", "clear-before-end", "no-end-code", "full-table"}


def seams() -> list[Seam]:
    from pdfminer import pdftypes

    def lzwdecode(data: bytes) -> bytes:
        decoded = pdf.decode_if_plain(data, _HARMLESS)
        return bytes(theirs(data)) if decoded is None else decoded

    seam = Seam.attribute(pdftypes, "lzwdecode", lzwdecode)
    theirs = vars(pdftypes)["lzwdecode"]
    return [seam]


def try_out() -> None:
    from pdfminer.pdftypes import PDFStream
    from pdfminer.psparser import LIT

    pdf.check_sample(PDFStream({"Filter": LIT("LZWDecode")}, pdf.SAMPLE).get_data())
