#!/bin/sh
# Usage: deps.sh [PACKAGE...]
# Installs those of the packages that steelc needs, and of any others given, that are missing.
set -eu

packages="gcc make libc6-dev bison re2c libz3-dev libgmp-dev libffi-dev libgc-dev libjansson-dev libxxhash-dev
libcriterion-dev $*"

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian or Ubuntu, so nothing was installed. steelc needs your system's equivalents of:"
  for package in $packages; do
    echo "  $package"
  done
  exit 0
fi

set --
for package in $packages; do
  if ! dpkg-query --show --showformat='${db:Status-Status}\n' "$package" 2>/dev/null |
    grep -qx installed; then
    set -- "$@" "$package"
  fi
done
if [ $# -eq 0 ]; then
  echo "All dependencies are installed."
  exit 0
fi

as_root=
if [ "$(id -u)" -ne 0 ]; then
  if ! command -v sudo >/dev/null; then
    echo "There is no sudo here. As root, run: apt-get install $*" >&2
    exit 1
  fi
  as_root=sudo
fi
echo "Installing: $*"
# One unreachable source should not stop packages that come from another.
$as_root apt-get update -qq || echo "Some package lists could not be updated." >&2
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
