#!/usr/bin/env bash
# layout_test.sh RELEASED CURRENT: layout.cpp prints the same with both sets of headers.
set -euo pipefail
released=$("$1")
current=$("$2")
[ -n "$released" ]
diff --unified <(echo "$released") <(echo "$current")
