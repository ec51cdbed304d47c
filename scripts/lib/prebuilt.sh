# shellcheck shell=bash
# Gets a tool that is written in Rust: prebuilt and verified where that can be had, else compiled.
# Part of tools.sh.

has_version() { [[ $("$1" --version 2>/dev/null) == *" $2"* ]]; }

# from_conda_forge COMMAND VERSION. The client checks each package against the channel's SHA-256.
from_conda_forge() {
  local client prefix=$CACHE/conda-forge/$1
  client=$(first_command micromamba mamba conda)
  [[ -n $client ]] || return
  say "Installing $1 $2 from conda-forge into $prefix"
  rm -rf "$prefix"
  "$client" create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "$1=$2" >&2 &&
    ln -sf "$prefix/bin/$1" "$CACHE/bin/$1" && has_version "$1" "$2"
}

# from_release COMMAND VERSION ARCHIVE_URL CHECKSUM_SUFFIX: the makers' own build, if it has the SHA-256
# that they publish beside it.
from_release() (
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  cd "$scratch" || return
  download() { curl --fail --silent --location --connect-timeout 5 --max-time 120 --output "$@"; }
  download checksum "$3$4" && say "Downloading $3" && download archive "$3" || return
  found=$({ sha256sum archive || shasum -a 256 archive; } 2>/dev/null)
  if [[ ${#found} -lt 64 || ${found:0:64} != "$(head -c 64 checksum)" ]]; then
    say "The download does not have its published checksum, so it is not used"
    return 1
  fi
  tar -xzf archive && find . -type f -name "$1*" -exec cp {} "$CACHE/bin" \; && has_version "$1" "$2"
)

# from_source CRATE VERSION [CARGO_INSTALL_FLAG...]
from_source() {
  say "Compiling $1 $2 into $CACHE, since no prebuilt one can be had (minutes, once)"
  # Light optimisation builds these tools several times sooner.
  env -u CARGO_TARGET_DIR CARGO_PROFILE_RELEASE_OPT_LEVEL=1 CARGO_PROFILE_RELEASE_LTO=off \
    CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 cargo install --force --root "$CACHE" "${@:3}" "$1@$2"
}

# This machine, as releases name it. Linux builds with musl run on any distribution.
platform() {
  local processor
  processor=$(uname -m | sed s/arm64/aarch64/)
  if [[ $(uname -s) == Darwin ]]; then echo "$processor-apple-darwin"; else echo "$processor-unknown-linux-musl"; fi
}

need_trunk() {
  local version=0.21.14 releases=https://github.com/trunk-rs/trunk/releases/download
  has_version trunk $version ||
    from_conda_forge trunk $version ||
    from_release trunk $version "$releases/v$version/trunk-$(platform).tar.gz" .sha256 ||
    from_source trunk $version --locked
}

# The command must be the same version as the crate. Its own lock file does not resolve.
need_wasm_bindgen() {
  local version releases=https://github.com/wasm-bindgen/wasm-bindgen/releases/download
  version=$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)
  has_version wasm-bindgen "$version" ||
    from_release wasm-bindgen "$version" "$releases/$version/wasm-bindgen-$version-$(platform).tar.gz" .sha256sum ||
    from_source wasm-bindgen-cli "$version"
}

# Its releases have no checksums.
need_wasm_pack() {
  local version=0.14.0
  has_version wasm-pack $version || from_conda_forge wasm-pack $version || from_source wasm-pack $version --locked
}
