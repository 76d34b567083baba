"""The codec `lzwkit_lzw` for Zarr's format 3."""

import asyncio
from dataclasses import dataclass
from typing import Any, Self

from zarr.abc.codec import BytesBytesCodec
from zarr.core.array_spec import ArraySpec
from zarr.core.buffer import Buffer

from . import numcodecs
from ._codec import Effort


@dataclass(frozen=True)
class Lzw(BytesBytesCodec):
    """TIFF's LZW, with no predictor."""

    is_fixed_size = False

    effort: Effort = "normal"

    def __post_init__(self) -> None:
        self._codec()

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        return cls(**data.get("configuration", {}))

    def to_dict(self) -> dict[str, Any]:
        return {"name": numcodecs.Lzw.codec_id, "configuration": {"effort": self.effort}}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError

    async def _encode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        packed = await asyncio.to_thread(self._codec().encode, chunk_data.as_numpy_array())
        return chunk_spec.prototype.buffer.from_bytes(packed)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        plain = await asyncio.to_thread(self._codec().decode, chunk_data.as_numpy_array())
        return chunk_spec.prototype.buffer.from_bytes(plain)

    def _codec(self) -> numcodecs.Lzw:
        return numcodecs.Lzw(self.effort)
