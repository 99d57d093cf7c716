#!/bin/sh
# Usage: embed.sh TABLE FILE...
# Writes C source that defines TABLE, an array of EmbeddedFile, with the contents of the files.
set -eu

table=$1
shift

echo '#include "syntax/embedded.h"'
number=0
for file in "$@"; do
  echo "static const unsigned char text_${number}[] = {"
  od -An -v -tu1 "$file" | sed 's/[0-9][0-9]*/&,/g'
  echo '0};'
  number=$((number + 1))
done

echo "const EmbeddedFile ${table}[] = {"
number=0
for file in "$@"; do
  name=${file##*/}
  echo "{\"${name%.*}\", (const char *)text_$number, sizeof text_$number - 1},"
  number=$((number + 1))
done
echo '{0}};'
