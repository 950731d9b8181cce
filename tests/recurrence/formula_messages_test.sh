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
