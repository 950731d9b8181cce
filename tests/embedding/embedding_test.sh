#!/usr/bin/env bash
# Builds and runs outside projects against a copy of this tree. With CXX set, that compiler builds
# the library and the C++, while the system's C and Fortran compilers still link them.
set -euo pipefail
. "$(dirname "$0")/scratch.sh"
on_one_rank() { quietly "$here/../mpi/mpirun.sh" 1 "$1"; }

mkdir -p parent/subprojects
cp "$here"/user* "$here/meson/meson.build" parent
cat >parent/subprojects/stripwise.wrap <<WRAP
[wrap-git]
url = file://$scratch/source
revision = HEAD
WRAP
start=$SECONDS
quietly meson setup parent/build parent -Ddefault_library=static -Dstripwise:isa=native
quietly ninja -C parent/build -j "$(nproc)" subprojects/stripwise/lib/libstripwise.a
echo "with isa=native, the library built in $((SECONDS - start)) s"
for kind in static shared; do
    quietly meson configure parent/build -Ddefault_library=$kind
    quietly meson test -C parent/build --print-errorlogs
    echo "Meson subproject, $kind: passed"
done
if ninja -C parent/build -t targets all | grep -E 'stripwise/(tests|bench|docs)/.*: .*LINKER|stripwise_lapack'; then
    echo 'the subproject builds more than the library'
    exit 1
fi

# The rest is about packaging, so it takes the quickest build.
mkdir -p layers/subprojects
cp "$here"/user* "$here/layers/meson.build" layers
cp -r source layers/subprojects/stripwise
quietly meson setup layers/build layers -Dstripwise:isa=scalar -Dstripwise:always_optimise=false -Doptimization=0 -Ddebug=false
quietly meson compile -C layers/build
layers/build/user_fortran
on_one_rank layers/build/user_mpi
echo 'Meson subproject, Fortran and MPI: passed'

quietly meson setup build source -Dtests=disabled -Dmpi=enabled --libdir=lib -Doptimization=0 \
    -Disa=scalar -Dalways_optimise=false
for kind in shared static; do
    quietly meson configure build -Ddefault_library=$kind --prefix="$scratch/$kind/usr"
    quietly meson install -C build
    ln -s usr/lib "$kind/lib"
done
rm -rf source build parent layers/{build,subprojects}

for kind in shared static; do
    export PKG_CONFIG_PATH=$scratch/$kind/usr/lib/pkgconfig LD_LIBRARY_PATH=$scratch/$kind/usr/lib
    read -ra flags <<<"$(pkg-config --cflags --libs stripwise)"
    read -ra eigen <<<"$(pkg-config --cflags eigen3)"
    cc -std=c99 -Wall -Wextra -pedantic -Werror "$here/user.c" "${flags[@]}" -lm -o user_c
    ${CXX:-c++} -std=c++20 "$here/user.cpp" "${flags[@]}" "${eigen[@]}" -o user_cpp
    ./user_c
    ./user_cpp
    read -ra flags <<<"$(pkg-config --cflags --libs stripwise-formula)"
    ${CXX:-c++} -std=c++20 -Wall -Wextra -Werror "$here/user_formula.cpp" "${flags[@]}" -o user_formula
    ./user_formula
    quietly meson setup "layers/$kind" layers --wrap-mode=nofallback
    quietly meson compile -C "layers/$kind"
    "layers/$kind/user_fortran"
    on_one_rank "layers/$kind/user_mpi"
    echo "pkg-config, $kind: passed"

    # As where /lib is a link to /usr/lib.
    quietly cmake -S "$here/cmake" -B "cmake-$kind" -DCMAKE_PREFIX_PATH="$scratch/$kind"
    quietly cmake --build "cmake-$kind" --parallel 2
    "cmake-$kind/user_cpp"
    "cmake-$kind/user_formula"
    "cmake-$kind/user_fortran"
    on_one_rank "cmake-$kind/user_mpi"
    echo "CMake, $kind: passed"
done
