# shellcheck shell=bash
# Finds or installs the tools that the scripts need. Each `need_*` is quick when its tools are there.
# System packages aside, everything goes into one per-user cache, which every clone shares.
# Written for bash 3.2, which is what macOS has.

WASM_TARGET=wasm32-unknown-unknown

cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/sinoptic
export PATH=$CACHE/bin:$PWD/node_modules/.bin:$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
export TRUNK_SKIP_VERSION_CHECK=true
mkdir -p "$CACHE/bin"
source scripts/lib/prebuilt.sh

say() { printf '==> %s\n' "$*" >&2; }
fail() { printf 'error: %s\n' "$*" >&2 && exit 1; }
has() { command -v "$1" >/dev/null 2>&1; }

as_root() {
  if [[ $(id -u) == 0 ]]; then
    "$@"
  elif has sudo; then
    sudo "$@"
  else
    fail "this needs root, and there is no sudo. Run it as root, then try again: $*"
  fi
}

# install_system WHAT APT_PACKAGES DNF_PACKAGES BREW_PACKAGES
# shellcheck disable=SC2086 # Each argument is a list of packages.
install_system() {
  if has apt-get; then
    say "Installing $1 with apt-get: $2"
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $2
  elif has dnf; then
    say "Installing $1 with dnf: $3"
    as_root dnf install -y $3
  elif has brew && [[ -n $4 ]]; then
    say "Installing $1 with Homebrew: $4"
    brew install $4
  else
    fail "$1 is missing. Install it, then try again."
  fi
}

# Whether the rustc on PATH is at least the `rust-version` of Cargo.toml.
rust_is_recent() {
  local least found
  least=$(sed -n 's/^rust-version = "1\.\([0-9]*\).*/\1/p' Cargo.toml)
  found=$(rustc -V 2>/dev/null | sed -n 's/^rustc 1\.\([0-9]*\).*/\1/p')
  [[ ${found:-0} -ge $least ]]
}

rust_is_ready() {
  rust_is_recent && compgen -G "$(rustc --print target-libdir --target $WASM_TARGET)/libstd-*" >/dev/null
}

# Behind a firewall rustup retries for a long time, so each call has a limit. macOS has no `timeout`.
limited_rustup() { perl -e 'alarm shift; exec @ARGV' "$1" rustup "${@:2}"; }

# A Rust that targets WebAssembly: the one installed, else rustup's, else Debian's.
need_rust() {
  has cc || install_system "a C compiler, which Rust links with" build-essential gcc ""
  rust_is_ready && return
  if [[ -x $CACHE/rust/rustc ]] && PATH=$CACHE/rust:$PATH rust_is_ready; then
    PATH=$CACHE/rust:$PATH
    return
  fi
  if has rustup; then
    if ! rust_is_recent; then
      say "Installing the latest stable Rust with rustup"
      limited_rustup 900 toolchain install stable --no-self-update && export RUSTUP_TOOLCHAIN=stable
    fi
    say "Installing Rust's $WASM_TARGET target with rustup"
    rust_is_ready || limited_rustup 120 target add $WASM_TARGET || say "rustup could not download it"
    rust_is_ready && return
  fi
  grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release ||
    fail "no recent Rust with the $WASM_TARGET target. Install rustup (https://rustup.rs) or let it download, then try again."
  say "Installing Debian's Rust and building its $WASM_TARGET library (about 2 minutes)"
  mkdir -p "$CACHE/rust"
  as_root bash scripts/lib/debian-wasm.sh "$CACHE/rust"
  PATH=$CACHE/rust:$PATH
  rust_is_ready || fail "Debian's Rust is older than Cargo.toml's rust-version. Install rustup (https://rustup.rs)."
}

need_rust_linters() {
  cargo clippy -V >/dev/null 2>&1 && cargo fmt --version >/dev/null 2>&1 && return
  say "Installing clippy and rustfmt with rustup"
  rustup component add clippy rustfmt
}

# What builds the page.
need_site_tools() {
  need_rust
  need_trunk
  need_wasm_bindgen
  need_node_packages 18
}

# need_node_packages [LEAST_VERSION]: the tests need Node.js 20, and the site only 18, which Debian 12 has.
need_node_packages() {
  local least=${1:-20}
  has npm || install_system Node.js "nodejs npm" "nodejs npm" node
  node -e "process.exit(+(parseInt(process.versions.node) < $least))" ||
    fail "Node.js $(node -v) is too old. Install version $least or later (https://nodejs.org)."
  cmp -s package-lock.json node_modules/.installed-lock && return
  say "Installing the packages of package.json into node_modules with npm"
  npm ci --no-audit --no-fund --prefer-offline
  cp package-lock.json node_modules/.installed-lock
}

# need_python_packages REQUIREMENT...: installs them for $PYTHON, the cache's own.
PYTHON=$CACHE/python/bin/python
need_python_packages() {
  local requirement installed=$CACHE/python/installed.txt
  if ! "$PYTHON" -m pip -V >/dev/null 2>&1; then
    python3 -c 'import ensurepip' 2>/dev/null || install_system Python "python3 python3-venv" python3 python
    python3 -m venv --clear --system-site-packages "$CACHE/python"
  fi
  for requirement in "$@"; do
    grep -qsxF "$requirement" "$installed" && continue
    say "Installing $requirement into $CACHE/python with pip"
    "$PYTHON" -m pip install --quiet --disable-pip-version-check "$requirement"
    echo "$requirement" >>"$installed"
  done
}

# Prints the first of these commands or paths that exists.
first_command() {
  local name
  for name in "$@"; do command -v "$name" 2>/dev/null && return; done
  true
}

find_chrome() {
  first_command "${CHROME:-}" chromium chromium-browser google-chrome \
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome" /Applications/Chromium.app/Contents/MacOS/Chromium
}

find_firefox() { first_command "${FIREFOX:-}" firefox-esr firefox /Applications/Firefox.app/Contents/MacOS/firefox; }

# Sets CHROME.
need_chrome() {
  [[ -n $(find_chrome) ]] || install_system Chromium "chromium chromium-driver" "chromium chromedriver" google-chrome
  CHROME=$(find_chrome)
  export CHROME
}

# Sets FIREFOX.
need_firefox() {
  [[ -n $(find_firefox) ]] || install_system Firefox firefox-esr firefox firefox
  FIREFOX=$(find_firefox)
  export FIREFOX
}

need_chromedriver() {
  need_chrome
  has chromedriver || install_system ChromeDriver chromium-driver chromedriver chromedriver
}

need_gnu_parallel() {
  [[ $(parallel --version 2>/dev/null) == GNU* ]] || install_system "GNU parallel" parallel parallel parallel
}
