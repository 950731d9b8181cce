#!/usr/bin/env bash
# mpirun.sh RANKS PROGRAM...: runs Open MPI on this machine alone, over shared memory.
export OMPI_MCA_btl=self,vader OMPI_MCA_pml=ob1 OMPI_MCA_oob_tcp_if_include=lo
export OMPI_MCA_btl_vader_single_copy_mechanism=none # containers forbid the default
as_root=()
[ "$(id -u)" -ne 0 ] || as_root=(--allow-run-as-root)
exec mpirun "${as_root[@]}" --host "localhost:$(nproc)" --oversubscribe -n "$@"
