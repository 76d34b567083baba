from collections.abc import Callable
from typing import NoReturn, TypeAlias, TypedDict, type_check_only

_Bytes: TypeAlias = bytes | memoryview
# The names of the oddities; and of any damage, the message, the code and its bit position.
_Findings: TypeAlias = tuple[list[str], tuple[str, int | None, int | None] | None]

@type_check_only
class _Transcript(TypedDict):
    records: list[str]
    summary: str
    warnings: list[str]
    raised: BaseException | None

__all__ = ["VERSION", "decode", "decode_into", "encode", "predict", "run_command", "run_job"]

VERSION: str

def decode(
    data: _Bytes, limit: int, is_sized: bool, dialect: str, min_code_size: int | None
) -> tuple[bytes, _Findings]: ...
def decode_into(
    data: _Bytes, out: memoryview, is_sized: bool, dialect: str, min_code_size: int | None
) -> tuple[int, _Findings]: ...
def encode(
    data: _Bytes, effort: str, dialect: str, min_code_size: int | None, max_bits: int | None
) -> bytes: ...
def predict(
    rows: memoryview, number: int, shape: tuple[int, int, int], is_big_endian: bool, undo: bool
) -> None: ...
def run_command(line: list[str]) -> NoReturn: ...
def run_job(
    name: str,
    keywords: dict[str, object],
    tell: Callable[[int, int | None, str | None], object] | None,
) -> _Transcript: ...
