#!/bin/sh
# Trunk runs this after a build. It stamps the page and its service worker with a checksum of the site.
set -eu
cd "$TRUNK_STAGING_DIR"
files=$(find . -type f ! -name offline.js | sed 's|^\./||' | LC_ALL=C sort | tr '\n' ' ' | sed 's/ $//')
# shellcheck disable=SC2086 # The names have no spaces.
release=$(cat $files | cksum | cut -d ' ' -f 1)
for file in index.html offline.js; do
    sed -e "s|@RELEASE@|$release|" -e "s|@FILES@|$files|" "$file" >stamped
    mv stamped "$file"
done
# While the page is being edited, nothing may be served from a cache.
[ "${TRUNK_PROFILE:-release}" = release ] || echo 'skipWaiting();' >offline.js
