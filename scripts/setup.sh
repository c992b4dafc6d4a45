# Sourced by the other scripts: brings a fresh machine to the point where they can run.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

may_install() {
  [ "$(id -u)" = 0 ] || sudo -n true 2>/dev/null
}

# install_system_packages WHAT "DEBIAN PACKAGES" "HOMEBREW PACKAGES"
install_system_packages() {
  # What Chromium recommends includes printer tools and a daemon that listens on the network.
  local what=$1 command="apt-get update -qq && apt-get install -y -qq --no-install-recommends $2"
  if ! command -v apt-get >/dev/null; then
    echo "$what is missing. Install it, then start again. On macOS: brew install $3" >&2
    exit 1
  fi
  if ! may_install; then
    printf '%s is missing. Run this, then start again:\n\n    sudo sh -c "%s"\n' "$what" "$command" >&2
    exit 1
  fi
  local as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  echo "Installing $what ..." >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive sh -c "$command" >/dev/null
}

# use_virtual_environment REQUIREMENTS_FILE
use_virtual_environment() {
  local python=${PYTHON:-python3} installed=".venv/$1"
  if [ ! -x .venv/bin/pip ]; then
    if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
      echo "Pumpencheck needs Python 3.11 or newer. Name it like this: PYTHON=python3.11 $0" >&2
      exit 1
    fi
    "$python" -c 'import ensurepip' 2>/dev/null ||
      install_system_packages "Python's venv module" python3-venv python
    "$python" -m venv .venv
  fi
  if ! cmp -s "$1" "$installed"; then
    echo "Installing Python packages ..." >&2
    .venv/bin/pip install --quiet --disable-pip-version-check --requirement "$1"
    cp "$1" "$installed"
  fi
  export PATH="$PWD/.venv/bin:$PATH"
}

need_pango() {
  python -c 'import weasyprint.text.ffi as ffi; assert ffi.harfbuzz_subset' >/dev/null 2>&1 ||
    install_system_packages Pango \
      "libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core" pango
}

# The headless shell needs half the processor time of the whole browser. Debian offers it.
need_chromium() {
  command -v chromium-headless-shell >/dev/null && return
  if grep -qsx ID=debian /etc/os-release && may_install; then
    install_system_packages "Chromium's headless shell" chromium-headless-shell chromium && return
  fi
  local name
  for name in chromium chromium-browser google-chrome; do
    command -v "$name" >/dev/null && return
  done
  install_system_packages Chromium chromium chromium
}

need_gettext() {
  command -v xgettext >/dev/null || install_system_packages gettext gettext gettext
}
