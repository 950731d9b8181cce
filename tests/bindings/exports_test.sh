#!/usr/bin/env bash
# $1 is the shared library.
symbols=$(nm --dynamic --defined-only --demangle --format=just-symbols "$1")
grep -q '^stripwise_solve$' <<<"$symbols" || exit 1
# The headers' inline code calls the reject functions and three more, and some helper types occur in
# parameters. AnyBand is the base of the two band classes.
strays=$(grep -vE '^stripwise::detail::AnyBand<|stripwise::detail::(reject_(length|index|steps|formula_steps)|run_formula|checked_layout|filter_lines)' <<<"$symbols" |
    sed -E 's/(\(.*)detail::(GivenSpan|Complexified|LineOptions|AnyBand)/\1/; T; :more; s//\1/; t more' |
    awk '!/stripwise(::|_)/ || /detail::|::Data/')
if [ -n "$strays" ]; then
    printf 'private symbols are exported:\n%s\n' "$strays"
    exit 1
fi
# Compilers disagree on whether a constraint is part of a symbol.
if grep -Pzl 'const requires[^;{]*;|template <detail::\w+ T>\nSTRIPWISE_API' "$(dirname "$0")"/../../include/stripwise/*.hpp; then exit 1; fi
if readelf --dynamic "$1" | grep -iE 'NEEDED.*(mpi|lapack|blas)'; then exit 1; fi
