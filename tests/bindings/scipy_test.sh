#!/usr/bin/env bash
# Runs Debian's SciPy without the drop-in, $1, and with it. Prints the times of both.
# Then checks a graded matrix, and the eigenvectors of matrices of low rank.
set -eu
/usr/bin/python3 -c 'import scipy' 2>/dev/null || { echo 'python3-scipy is not installed'; exit 77; }
script=$(dirname "$0")/scipy_calls.py
/usr/bin/python3 "$script" LAPACK
log=$(mktemp -d)
trap 'rm -rf "$log"' EXIT
LD_PRELOAD=$(realpath "$1") LD_DEBUG=bindings LD_DEBUG_OUTPUT=$log/bindings /usr/bin/python3 "$script" stripwise
grep -q "_flapack.* to .*libstripwise_lapack.*dstebz_" "$log"/bindings*

LD_PRELOAD=$(realpath "$1") /usr/bin/python3 "$(dirname "$0")/scipy_wall.py"
LD_PRELOAD=$(realpath "$1") LD_DEBUG=bindings LD_DEBUG_OUTPUT=$log/drivers /usr/bin/python3 "$(dirname "$0")/scipy_low_rank.py"
for routine in sstebz_ dstebz_; do
    grep -qE "file [^ ]*/lib(lapack|openblas)[^ ]* .* to .*libstripwise_lapack.*$routine" "$log"/drivers*
done
