#!/usr/bin/env bash
# The run behind docs/performance.md. FOLDER holds public test files, in tiff/PROJECT and pdf/PROJECT.
# Further arguments go to `cargo xtask bench`.
set -euo pipefail
folder=$(realpath "${1:?usage: public.sh FOLDER [FLAG...]}")
shift

workloads=()
add() {
    local flag=$1 name=$2 predictor=$3 files
    shift 3
    files=$(printf ',%s' "${@/#/$folder/}")
    workloads+=("$flag" "$name=$predictor:${files#,}")
}

add --workload photo 2 tiff/image-tiff/kodim0{2,7}-lzw.tif tiff/wuffs/harvesters.tiff
add --workload "photo, no predictor" 1 tiff/wuffs/harvesters.tiff
add --workload "grey scan" 2 tiff/commons-imaging/matthew2.tif
add --workload 16-bit 2 tiff/twelvemonkeys/lab-a-16.tiff
add --workload satellite 2 tiff/rasterio/RGB.byte.tif
add --workload "float elevation" 3 tiff/commons-imaging/USGS_13_n38w077_dir5.tiff
add --workload "palette scan" 1 tiff/twelvemonkeys/scan-lzw-8bit-colormap.tiff
add --workload bilevel 1 tiff/libtiff/lzw-single-strip.tiff
add --workload "class map" 1 tiff/rasterio/world.byte.tif
add --workload "PDF streams" 1 pdf/format-corpus/{020806,268346}.pdf pdf/pdfcpu/T6.pdf

add --held-out "object on white" 2 tiff/twelvemonkeys/little-endian-grape_with_path.tif
add --held-out "night sky" 2 tiff/twelvemonkeys/galaxy.tif
add --held-out "CMYK print" 2 tiff/twelvemonkeys/general-cmm-error.tif
add --held-out "infrared with borders" 2 tiff/rasterio/rgb1_fake_nir_epsg3857.tif
add --held-out "16-bit with a mask" 2 tiff/rasterio/RGBA.uint16.tif
add --held-out "64-bit elevation" 3 tiff/commons-imaging/Sample64BitFloatingPointPix451x337.tiff
add --held-out "hill shade" 2 tiff/rasterio/shade.tif
add --held-out "grey text" 1 tiff/twelvemonkeys/lzw-full-12-bit-table.tif
add --held-out "bilevel text" 1 tiff/twelvemonkeys/{a33,scan-mono-iccgray}.tif

add --page photo 2 tiff/wuffs/harvesters.tiff
add --page "colour scan" 2 tiff/twelvemonkeys/xerox-jpeg-ycbcr-weird-coefficients.tif
add --page "grey scan" 2 tiff/commons-imaging/matthew2.tif
add --page "palette scan" 1 tiff/twelvemonkeys/scan-lzw-8bit-colormap.tiff
add --page "bilevel scan" 1 tiff/leptonica/feyn.tif
add --page "16-bit microscopy" 2 tiff/cellprofiler/cherry.tif
add --page satellite 2 tiff/rasterio/RGB.byte.tif
add --page "class map" 1 tiff/rasterio/world.byte.tif

add --held-out-page "studio photo" 2 tiff/twelvemonkeys/big-endian-multiple-clips.tif
add --held-out-page "large scan" 2 tiff/twelvemonkeys/old-style-jpeg-no-jpeginterchangeformatlength.tif
add --held-out-page marbles 2 tiff/twelvemonkeys/marbles.tif
add --held-out-page "CMYK print" 2 tiff/twelvemonkeys/general-cmm-error.tif
add --held-out-page "bilevel magazine" 1 tiff/leptonica/pageseg2.tif
add --held-out-page "16-bit cells" 2 tiff/cellprofiler/1-162hrh2ax2.tif
add --held-out-page "night sky" 2 tiff/twelvemonkeys/galaxy.tif
add --held-out-page "bilevel tickets" 1 tiff/leptonica/tickets.tif

exec cargo xtask bench "$folder" "${workloads[@]}" "$@"
