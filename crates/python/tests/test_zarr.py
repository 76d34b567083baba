import pickle
from pathlib import Path
from typing import Any

import imagecodecs
import numcodecs  # type: ignore[import-untyped]
import numpy
import pytest
import zarr

import lzwkit
from support import python

PIXELS = numpy.arange(6000, dtype="<u2").reshape(60, 100) // 7


def test_numcodecs_finds_the_codec() -> None:
    config = {"id": "lzwkit_lzw", "effort": "fast"}
    codec = pickle.loads(pickle.dumps(numcodecs.get_codec(config)))
    assert codec.get_config() == config
    stream = codec.encode(PIXELS)
    assert imagecodecs.lzw_decode(stream) == codec.decode(stream) == PIXELS.tobytes()
    out = numpy.empty_like(PIXELS)
    assert codec.decode(stream, out) is out and (out == PIXELS).all()
    with pytest.raises(lzwkit.LzwError, match="fills only 12000 of the 12001"):
        codec.decode(stream, bytearray(12001))
    with pytest.raises(ValueError, match="effort"):
        numcodecs.get_codec({"id": "lzwkit_lzw", "effort": "best"})


@pytest.mark.parametrize(
    ("settings", "chunk", "order"),
    [
        ({"compressors": [{"name": "lzwkit_lzw"}]}, "c/0/0", "C"),
        ({"compressors": {"id": "lzwkit_lzw"}, "zarr_format": 2}, "0.0", "C"),
        ({"compressors": {"id": "lzwkit_lzw"}, "zarr_format": 2, "order": "F"}, "0.0", "F"),
    ],
)
def test_zarr_finds_it_without_an_import(settings: dict[str, Any], chunk: str, order: Any) -> None:
    array = zarr.create_array("store", shape=(60, 100), chunks=(32, 32), dtype="<u2", **settings)
    array[:] = PIXELS
    stream = Path("store", chunk).read_bytes()
    assert imagecodecs.lzw_decode(stream) == PIXELS[:32, :32].tobytes(order)
    script = "import zarr; print(zarr.open_array('store')[:].tobytes().hex())"
    assert bytes.fromhex(python("-c", script)) == PIXELS.tobytes()
