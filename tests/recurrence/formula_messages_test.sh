#!/usr/bin/env bash
# formula_messages_test.sh INCLUDE COMPILER...: each mistake in a formula gets one error, which names it.
set -euo pipefail
read -ra xsimd <<<"$(pkg-config --cflags xsimd 2>/dev/null || true)"
output=$("${@:2}" -std=c++20 -I"$1" "${xsimd[@]}" -fsyntax-only -x c++ - 2>&1 <<'SOURCE' || true
#include <stripwise/formula.hpp>
namespace sw = stripwise;
void f() {
    sw::last_values(sw::formula<double>(9, [](double i) { return sw::Step{i, i}; }), 0, 1);
    sw::last_values(sw::formula<double>(9, [](auto i) { return std::pair{i, i}; }), 0, 1);
    sw::last_values(sw::formula<double>(9, [](auto i, auto v) { return sw::Step{i, v}; }, std::vector<double>(9)), 0, 1);
}
SOURCE
)
echo "$output"
for words in 'must take `auto`' 'must return Step{a, b}' 'not be a temporary'; do
    grep 'error' <<<"$output" | grep -qF "$words"
done
[ "$(grep -c 'error:' <<<"$output")" -eq 3 ]
[ "$(wc -l <<<"$output")" -le 40 ]

# On AVX-512, xsimd would take a comparison for an integer, with no warning.
if "${@:2}" -mavx512f -E -x c++ /dev/null >/dev/null 2>&1; then
    output=$("${@:2}" -std=c++20 -march=skylake-avx512 -I"$1" "${xsimd[@]}" -fsyntax-only -x c++ - 2>&1 <<'SOURCE' || true
#include <stripwise/formula.hpp>
namespace sw = stripwise;
void f() {
    sw::last_values(sw::formula<double>(9, [](auto i) { return sw::Step{i < 4.0 ? 1 : 2, -1}; }), 0, 1);
    // A formula that names the type of its batches is not tried on others.
    using Batch = xsimd::batch<double>;
    sw::last_values(sw::formula<double>(9, [](Batch i) { return sw::Step{i + Batch(1), -1}; }), 0, 1);
}
SOURCE
    )
    echo "$output"
    [ "$(grep -c 'error:' <<<"$output")" -eq 1 ]
    grep 'error:' <<<"$output" | grep -q batch_bool
fi
