#!/usr/bin/env bash
# Builds and runs outside projects against a copy of this tree.
set -euo pipefail
. "$(dirname "$0")/scratch.sh"

mkdir -p parent/subprojects
cp "$here"/user.* "$here/meson/meson.build" parent
cat >parent/subprojects/stripwise.wrap <<WRAP
[wrap-git]
url = file://$scratch/source
revision = HEAD

[provide]
dependency_names = stripwise, stripwise-fortran
WRAP
quietly meson setup parent/build parent -Ddefault_library=static
start=$SECONDS
quietly ninja -C parent/build subprojects/stripwise/lib/libstripwise.a
echo "the library built in $((SECONDS - start)) s"
for kind in static shared; do
    quietly meson configure parent/build -Ddefault_library=$kind
    quietly meson test -C parent/build --print-errorlogs
    echo "Meson subproject, $kind: passed"
done
if ninja -C parent/build -t targets all | grep -E 'stripwise/(tests|bench|docs)/.*: .*LINKER|stripwise_lapack'; then
    echo 'the subproject builds more than the library'
    exit 1
fi

quietly meson setup build source -Dtests=disabled --libdir=lib
for kind in shared static; do
    quietly meson configure build -Ddefault_library=$kind --prefix="$scratch/$kind"
    quietly meson install -C build
done
rm -rf source build parent

for kind in shared static; do
    export PKG_CONFIG_PATH=$scratch/$kind/lib/pkgconfig LD_LIBRARY_PATH=$scratch/$kind/lib
    read -ra flags <<<"$(pkg-config --cflags --libs stripwise)"
    read -ra eigen <<<"$(pkg-config --cflags eigen3)"
    cc -std=c99 -Wall -Wextra -pedantic -Werror "$here/user.c" "${flags[@]}" -lm -o user_c
    c++ -std=c++20 "$here/user.cpp" "${flags[@]}" "${eigen[@]}" -o user_cpp
    ./user_c
    ./user_cpp
    echo "pkg-config, $kind: passed"

    quietly cmake -S "$here/cmake" -B "cmake-$kind" -DCMAKE_PREFIX_PATH="$scratch/$kind"
    quietly cmake --build "cmake-$kind"
    "cmake-$kind/user_cpp"
    "cmake-$kind/user_fortran"
    echo "CMake, $kind: passed"
done
