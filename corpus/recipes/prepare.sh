# Runs once, before the recipes: derives more sources from the pictures that xtask draws.

# The letter, scanned a little askew: in grey on paper, and in black and white.
gs -q -sDEVICE=pgmraw -r288 -o print.pgm letter.ps
convert print.pgm -distort SRT 0.6 -resize 25% paper.pgm -compose multiply -composite -depth 8 scan.pgm
convert print.pgm -distort SRT 0.6 -resize 50% -threshold 55% scan.pbm

# Plain TIFFs, for the tools that read nothing else.
ppm2tiff -c none -R 300 photo.ppm photo.tif
ppm2tiff -c none -R 72 scan.pgm scan.tif
ppm2tiff -c none -R 144 scan.pbm bilevel.tif
convert map.ppm -type Palette -depth 8 -compress none -define tiff:rows-per-strip=32 map.tif

# The same coast as a map and as heights in metres, in UTM zone 33N.
gdal_translate -a_srs EPSG:32633 -a_ullr 500000 5003000 503600 5000000 -co NBITS=8 map.tif geomap.tif
gdal_translate -a_srs EPSG:32633 -a_ullr 500000 5003000 503600 5000000 -ot Float32 -scale 0 10 0 1 elevation.pgm dem.tif
