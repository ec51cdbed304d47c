#!/bin/sh
# Trunk runs this after a build. It packs a release's WebAssembly, and stamps the page and its
# service worker with a checksum of the site.
set -eu
decoder=$(cd "$(dirname "$0")/.." && pwd)/node_modules/xz-decompress/dist/package/xz-decompress.min.js
cd "$TRUNK_STAGING_DIR"

# rewrite SED_SCRIPT FILE...
rewrite() {
    script=$1
    shift
    for file in "$@"; do
        sed "$script" "$file" >rewritten
        mv rewritten "$file"
    done
}

if [ "$TRUNK_PROFILE" != release ]; then
    # While the page is being edited, nothing may be served from a cache.
    echo 'skipWaiting();' >offline.js
elif [ -f "$decoder" ] && command -v xz >/dev/null; then
    xz --check=crc32 --lzma2=preset=9e,dict=4MiB,pb=0 ./*.wasm
    { cat "$decoder" && echo ';' && cat fetch-module.js; } >rewritten
    mv rewritten fetch-module.js
    rewrite 's|_bg\.wasm|&.xz|g' index.html start-worker.js
else
    echo 'The site works, but is a quarter larger than it need be: install xz and run "npm ci".' >&2
fi

files=$(find . -type f ! -name offline.js | sed 's|^\./||' | LC_ALL=C sort | tr '\n' ' ' | sed 's/ $//')
# shellcheck disable=SC2086 # The names have no spaces.
release=$(cat $files | cksum | cut -d ' ' -f 1)
rewrite "s|@RELEASE@|$release|; s|@FILES@|$files|" index.html offline.js
