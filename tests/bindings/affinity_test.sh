#!/usr/bin/env bash
# With OMP_PROC_BIND set, loading an OpenMP runtime pins a program. The drop-in, $1, must bring none.
set -eu
drop_in=$(realpath "$1")
if readelf --dynamic "$drop_in" | grep -E 'NEEDED.*omp'; then exit 1; fi
cores() { env "$@" grep Cpus_allowed_list /proc/self/status; }
[ "$(cores OMP_PROC_BIND=true LD_PRELOAD="$drop_in")" = "$(cores OMP_PROC_BIND=true)" ]
