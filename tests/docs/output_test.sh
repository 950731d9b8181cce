#!/usr/bin/env bash
# output_test.sh SOURCE PROGRAM: the program prints what the last comment of its source says.
set -euo pipefail
diff <(sed -n 's|.*// ||p' "$1" | tail -n 1) <("$2")
