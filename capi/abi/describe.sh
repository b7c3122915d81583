#!/bin/sh
# Writes the ABI of a built library into a folder: describe.sh LIBRARY [FOLDER].
# The default folder is this one, which holds the baseline that the tests compare with.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
folder=${2:-$here}

abidw --exported-interfaces-only --header-file "$here/../include/mmc.h" --drop-private-types \
  --drop-undefined-syms --no-corpus-path --no-comp-dir-path --no-show-locs --short-locs \
  --no-architecture --no-elf-needed --type-id-style hash --out-file "$folder/libmmc.abi" "$1"
# No function's type mentions the enumerations, so abidw does not see them.
grep -o 'MMC_[A-Z_]* = [0-9]*' "$here/../include/mmc.h" >"$folder/constants.txt"
