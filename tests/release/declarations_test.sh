#!/usr/bin/env bash
# declarations_test.sh RELEASED CURRENT COMPILER...: the C header in the folder CURRENT still has every
# declaration of the one in RELEASED.
set -euo pipefail
released=$1 current=$2
shift 2
declarations() {
    "${@:2}" -E -P -x c -I"$current" "$1/stripwise/stripwise.h" | tr -d ' \n' | tr ';' '\n' | sort
}
declarations "$released" "$@" | grep stripwise_ >/dev/null
diff <(comm -23 <(declarations "$released" "$@") <(declarations "$current" "$@")) /dev/null
