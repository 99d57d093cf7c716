#!/bin/sh
# Usage: install_test.sh TARBALL
# Builds and installs from a release tarball, uses steelc with the sources gone, and uninstalls it.
set -eu

fail() {
  echo "install_test: $*" >&2
  exit 1
}

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
stage="$scratch/a stage"
prefix="$stage/opt/steel"

unpack() {
  mkdir "$scratch/source"
  tar -xzf "$1" -C "$scratch/source" --strip-components=1
}

make_in_source() {
  MAKEFLAGS='' make -s -C "$scratch/source" -j"$(nproc)" CFLAGS=-O0 PREFIX=/opt/steel DESTDIR="$stage" "$@"
}

unpack "$1"
make_in_source install
rm -rf "$scratch/source"

for file in share/man/man1/steelc.1 share/steelc/stdlib/lock.stl share/bash-completion/completions/steelc \
  share/zsh/site-functions/_steelc share/vim/vimfiles/syntax/steel.vim; do
  [ -s "$prefix/$file" ] || fail "$file was not installed"
done

cp "$prefix/share/steelc/samples/counter.stl" "$scratch/my program.stl"
output=$(cd "$scratch" && "$prefix/bin/steelc" run "my program.stl")
[ "$output" = 4 ] || fail "the sample printed '$output'"

complete_line() {
  PATH="$prefix/bin:$PATH" bash -c \
    '. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _steelc; echo "${COMPREPLY[*]}"' \
    "$prefix/share/bash-completion/completions/steelc" steelc "$@"
}
[ "$(complete_line ex)" = "explore explain" ] || fail "commands are not completed"
[ "$(complete_line run --mon)" = "--monitor" ] || fail "options are not completed"
[ "$(complete_line run --monitor f)" = "frame full" ] || fail "values are not completed"
[ "$(complete_line explain dead)" = "deadlock" ] || fail "error codes are not completed"

echo "not ours" >"$prefix/share/steelc/samples/mine.stl"
unpack "$1"
make_in_source uninstall
left=$(find "$stage" -type f)
[ "$left" = "$prefix/share/steelc/samples/mine.stl" ] || fail "after uninstalling, the files are: $left"
echo "install_test: passed"
