#!/usr/bin/env bash
# Writes files with undo records into the new folder $1, and their originals' SHA-256 into $1.txt.
# It needs lzwkit, ExifTool and libtiff's tools.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
mkdir "$1"
out=$(cd "$1" && pwd)
originals=$(mktemp -d)
trap 'rm -r "$originals"' EXIT
cd "$originals"

python3 "$here/../../tests/undo/sloppy.py" . 21
for name in dem-cog dem-sparse map-rgb-packbits old-style-low-bit-first pages-in-every-codec \
    photo-exif-gps-interop photo-planar-lzw-tiles photo-pyramid-subifds photo-ycbcr-2x2-lzw \
    predictor-16-bit-big-endian-tiles predictor-3-big-endian scan-fill-order-2-uncompressed; do
    cp "$here/../tiff/$name.tif" .
done
sha256sum -- *.tif > "$out.txt"

lzwkit recompress . -o "$out" --reversible --force -q
cd "$out"
lzwkit recompress dem-*.tif sloppy-000.tif --in-place --codec deflate --force -q
lzwkit recompress sloppy-004.tif --in-place --codec none -q
exiftool -q -overwrite_original -Artist=Edited photo-exif-gps-interop.tif
tiffset -s Artist Edited map-rgb-packbits.tif
