#!/usr/bin/env bash
# Runs the symmetric eigenvalue tests of Debian's liblapack-test with the drop-in, $1, preloaded.
set -u
drop_in=$(realpath "$1")
libraries=/usr/lib/$(uname -m)-linux-gnu
[ -x "$libraries/lapack/xeigtstd" ] || { echo 'liblapack-test is not installed'; exit 77; }
if readelf --dynamic "$drop_in" | grep -E 'NEEDED.*(lapack|blas)'; then exit 1; fi
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit 1
ulimit -s unlimited

for type in d s; do
    for input in sep se2 "${type}sg"; do
        LD_LIBRARY_PATH=$libraries/lapack:$libraries/blas LD_PRELOAD=$drop_in LD_DEBUG=bindings \
            "$libraries/lapack/xeigtst$type" <"$libraries/lapack/$input.in" >results 2>bindings
        if grep -iqE 'fail|\*\*\*|returned INFO' results || ! grep -q 'End of tests' results; then
            cat results
            exit 1
        fi
        echo "$type $input: $(awk '/passed the threshold/ { gsub(/[^0-9 ]/, " "); n += $NF } END { print n }' results) tests passed"
        # The loader's log shows whose routines the test program and LAPACK itself were given.
        for routine in stebz sterf; do
            bound=$(grep "symbol \`$type${routine}_'" bindings)
            if [ -z "$bound" ] || grep -v "to $drop_in" <<<"$bound"; then
                echo "$type$routine did not come from the drop-in"
                exit 1
            fi
        done
    done
done
