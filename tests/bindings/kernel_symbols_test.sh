#!/usr/bin/env bash
# Each argument is the kernel library of one instruction set. A function that it defines for the
# linker must have that set in its name, or code for another CPU could end up calling it.
status=0
for library in "$@"; do
    isa=${library##*kernels_}
    functions=$(nm --defined-only --extern-only "$library" | awk '$2 ~ /[TW]/ { print $3 }')
    strays=$(grep -vE "${isa%.a}|kernel_table|__clang_call_terminate" <<<"$functions" | c++filt)
    if [ -z "$functions" ] || [ -n "$strays" ]; then
        printf '%s defines:\n%s\n' "$library" "${strays:-nothing}"
        status=1
    fi
done
exit $status
