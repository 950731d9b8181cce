#!/usr/bin/env bash
# symbols_test.sh LIBRARY LIST: the library has the soname that LIST is named after, and exports
# every symbol in it.
set -euo pipefail
library=$1 list=$2
soname=$(basename "$list" .symbols)
if ! readelf --dynamic "$library" | grep -F "[$soname]" | grep SONAME; then
    echo "the soname is no longer $soname"
    exit 1
fi
exported=$(nm --dynamic --defined-only --format=just-symbols "$library")
if missing=$(grep -vxFf <(echo "$exported") "$list"); then
    echo "$soname no longer exports:"
    c++filt <<<"$missing"
    exit 1
fi
[ -s "$list" ]
