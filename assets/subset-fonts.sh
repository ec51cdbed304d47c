#!/bin/sh
# Cuts the page's two fonts down to the characters it uses. Needs `pip install fonttools brotli`.
# Usage: subset-fonts.sh InterVariable.woff2 latinmodern-math.otf
set -eu
site=$(dirname "$0")/site
upright=$(mktemp)
trap 'rm -f "$upright"' EXIT

fonttools varLib.instancer "$1" opsz=14 wght=400:650 --output "$upright"
fonttools subset "$upright" --flavor=woff2 --layout-features=kern,tnum --output-file="$site/text.woff2" \
    --unicodes=20-7E,A0,B0-B3,B7,B9,BD,D7,E4,E8,E9,F6,FC,169,17D,394,3A3,3A5,3A6,3B1-3C9,2013,2014,2016,2018,2019,201C,201D,2026,2070,2074-207B,2080-2089,2190-2193,2212,2248,2264,2265

# Latin and Greek, upright and italic; bold, script and blackboard capitals; accents, arrows, operators, fences.
fonttools subset "$2" --flavor=woff2 --layout-features=dtls,flac --no-hinting --desubroutinize --output-file="$site/maths.woff2" \
    --unicodes=20-7E,A0,A8,AF,B1,B7,D7,2C6,2DC,302-307,391-3A9,3B1-3C9,2016,2026,2032,203E,2061,210E,2113,2115,211D,2102,2190,2192,21A6,21D2,2200,2202,2207-2209,220F,2211-2213,2216-2219,221A,221D,221E,2223,2225,2229,222A,223C,2248,2254,2260,2261,2264,2265,226A,226B,2282,2286,2297-2299,22A4,22C5,22C6,22EF,2308-230B,27E8,27E9,1D434-1D467,1D6FC-1D71B,1D49C-1D4B5,1D53C,1D540,1D7CF,1D7D9
