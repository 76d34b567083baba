#!/usr/bin/env bash
# Like make.sh, for the undo records of version 2. It needs lzwkit and Python.
set -euo pipefail
corpus=$(cd "$(dirname "$0")/.." && pwd)
mkdir "$1"
out=$(cd "$1" && pwd)
originals=$(mktemp -d)
trap 'rm -r "$originals"' EXIT
cd "$originals"

cp "$corpus/tiff/scan-bilevel-lzw-tiles.tif" g4-tiles.tif
cp "$corpus/codecs/photo.tif" webp.tif
cp "$corpus/codecs/fax-photo-and-page.tif" g4-from-version-1.tif
# The page's 70 rows of 13 bytes end the file, and each has three bits of padding.
python3 - "$corpus/codecs/page.tif" << 'PYTHON'
import sys
page = bytearray(open(sys.argv[1], "rb").read())
for row in range(70):
    page[-1 - 13 * row] |= row % 8
open("g4-padding.tif", "wb").write(page)
PYTHON
cp g4-padding.tif lzw-padding.tif
sha256sum -- *.tif > "$out.txt"

lzwkit recompress g4-tiles.tif ./*-padding.tif webp.tif -o "$out" --codec g4,webp --reversible --force -q
cp "$corpus/undo/v1/fax-photo-and-page.tif" "$out/g4-from-version-1.tif"
lzwkit recompress "$out/g4-from-version-1.tif" --in-place --codec g4 --force -q
lzwkit recompress "$out/lzw-padding.tif" --in-place --codec none -q
lzwkit recompress "$out/lzw-padding.tif" --in-place --force -q
