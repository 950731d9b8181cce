#!/usr/bin/env bash
# Links a program that calls only dsyevx to the drop-in, $1, by the line in the manual.
set -eu
libraries=$(dirname "$(realpath "$1")")
line=$(grep '^cc program.c .*stripwise_lapack' "$(dirname "$0")/../../docs/lapack.md")
[ -e "$(cc -print-file-name=liblapack.so)" ] || { echo 'LAPACK is not installed'; exit 77; }
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
cat >program.c <<'END'
#include <stddef.h>
void dsyevx_(const char*, const char*, const char*, int*, double*, int*, double*, double*, int*,
             int*, double*, int*, double*, double*, int*, double*, int*, int*, int*, int*, size_t,
             size_t, size_t);

int main(void) {
    double a[4] = {2, 1, 1, 2}, zero = 0, w[2], z[4], work[16];
    int n = 2, room = 16, found, iwork[10], ifail[2], info;
    dsyevx_("V", "I", "L", &n, a, &n, &zero, &zero, &n, &n, &zero, &found, w, z, &n, work, &room,
            iwork, ifail, &info, 1, 1, 1);
    return !(info == 0 && found == 1 && w[0] > 3 - 1e-14 && w[0] < 3 + 1e-14);
}
END
read -ra words <<<"${line#cc }"
cc -Wl,--as-needed -L"$libraries" "${words[@]}"
LD_LIBRARY_PATH=$libraries LD_DEBUG=bindings ./a.out 2>bindings
grep -q "to .*libstripwise_lapack.*dstebz_" bindings
