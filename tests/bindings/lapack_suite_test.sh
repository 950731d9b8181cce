#!/usr/bin/env bash
# Runs the tests of Debian's liblapack-test that reach the drop-in, $1, with it preloaded.
set -u
drop_in=$(realpath "$1")
libraries=/usr/lib/$(uname -m)-linux-gnu
[ -x "$libraries/lapack/xeigtstd" ] || { echo 'liblapack-test is not installed'; exit 77; }
if readelf --dynamic "$drop_in" | grep -E 'NEEDED.*(lapack|blas)'; then exit 1; fi
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit 1
ulimit -s unlimited

# passes PROGRAM INPUT ROUTINE...
passes() {
    LD_LIBRARY_PATH=$libraries/lapack:$libraries/blas LD_PRELOAD=$drop_in LD_DEBUG=bindings \
        "$libraries/lapack/$1" <"$2" >results 2>bindings
    if grep -iqE 'fail|\*\*\*|returned INFO' results || ! grep -q 'End of tests' results; then
        cat results
        exit 1
    fi
    echo "$1 ${2##*/}: $(awk '/passed the threshold/ { gsub(/[^0-9 ]/, " "); n += $NF } END { print n }' results) tests passed"
    # The loader's log shows whose routines the test program and LAPACK itself were given.
    for routine in "${@:3}"; do
        bound=$(grep "symbol \`${routine}_'" bindings)
        if [ -z "$bound" ] || grep -v "to $drop_in" <<<"$bound"; then
            echo "$routine did not come from the drop-in"
            exit 1
        fi
    done
}

for type in d s; do
    # The sizes that Debian ships stop short of divide and conquer.
    sed '2s/^[0-9]*/3/; 3s/^[0-9 ]*/26 45 66 /; 4s/^[0-9]*/1/' "$libraries/lapack/sep.in" >larger.in
    for input in "$libraries"/lapack/{sep,se2}.in larger.in; do
        passes "xeigtst$type" "$input" "$type"{stebz,sterf,stedc,stein,stemr}
    done
    passes "xeigtst$type" "$libraries/lapack/${type}sg.in" "$type"{stebz,sterf,stedc,stein}
    grep -vE "^[SD][A-Z0-9]{2}( |$)" "$libraries/lapack/${type}test.in" >solves.in
    grep -E "^[SD][GP]T " "$libraries/lapack/${type}test.in" >>solves.in
    passes "xlintst$type" solves.in "$type"{gttrs,pttrs}
done
# The complex drivers call the real routines too.
passes xeigtstz "$libraries/lapack/sep.in" dstebz dsterf zstein zstemr
passes xeigtstc "$libraries/lapack/sep.in" sstebz ssterf cstein cstemr
