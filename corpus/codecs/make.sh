#!/usr/bin/env bash
# Writes the files of this folder. It needs libtiff's tools, and Python with Pillow, tifffile and imagecodecs.
set -euo pipefail
cd "$(dirname "$0")"

python3 - << 'PYTHON'
import numpy as np, tifffile
from PIL import Image

y, x = np.mgrid[:70, :101]
page = Image.fromarray((np.sin(x / 5) + np.cos(y / 3 + x / 19) > 0.6) ^ (x * y % 97 == 1))
page.save("page.tif")
page.save("page-mh.tif", compression="tiff_ccitt")
y, x = np.mgrid[:40, :44]
photo = np.dstack([5 * x + y % 3, 6 * y + x * y % 5, 3 * (x + y)]).astype("u1")
plain = dict(photometric="rgb", metadata=None, software=False)
tifffile.imwrite("photo.tif", photo, **plain)
webp = dict(compression="webp", **plain)
tifffile.imwrite("photo-webp.tif", photo, rowsperstrip=16, compressionargs={"lossless": True}, **webp)
tifffile.imwrite("photo-webp-lossy.tif", photo, compressionargs={"lossless": False, "level": 70}, **webp)
PYTHON
tiffcp -c g3:1d page.tif page-g3.tif
tiffcp -c g3:1d:fill -f lsb2msb -r 32 page.tif page-g3-fill-lsb.tif
tiffcp -c g3:2d -r 32 page.tif page-g3-2d.tif
tiffcp -c g3:2d:fill page.tif page-g3-2d-fill.tif
tiffcp -c g4 -r 70 page.tif page-g4.tif
tiffcp -c g4 -f lsb2msb -r 16 page.tif page-g4-strips-lsb.tif
tiffcp -c g4 -t -w 48 -l 48 page.tif page-g4-tiles.tif
tiffcp -c jpeg -r 16 photo.tif photo-jpeg.tif
tiffcp -c jpeg:r -t -w 32 -l 32 photo.tif photo-jpeg-tiles.tif
tiffcp page-g3-2d.tif photo.tif page.tif fax-photo-and-page.tif
