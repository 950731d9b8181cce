#!/usr/bin/env bash
# Runs the eigenvalues example, given as $1, as a user would.
set -u
example=$1
status=0

# expect EXIT_CODE PATTERN ARGUMENTS...
expect() {
    local code=$1 pattern=$2 output
    shift 2
    output=$("$example" "$@" 2>&1)
    if [ $? -ne "$code" ] || ! grep -qE -- "$pattern" <<<"$output"; then
        printf 'eigenvalues %s: expected exit code %s and /%s/ in:\n%s\n' "$*" "$code" "$pattern" "$output"
        status=1
    fi
}

expect 0 '^ +9 +-(99982\.00000000|99981\.99999999)' --size 100000
expect 0 '^ +3 +(2\.0000000000000|1\.9999999999999)' --size=4 --first 3 --count 1
expect 0 '5 rows, instruction set [a-z0-9]+, time' --size 4 --all
expect 0 '^ +0 +-1\.6108229029864[01]' <(printf 'd,e\r\n-1.26189,0.98587\r\n1.17464,\r\n')
expect 1 'pass --padding first' <(printf '2 0\n2 1\n')
expect 0 '^ +1 +3\.0000' --padding first <(printf '2 0\n2 1\n')
expect 0 '--first K' --help
expect 1 'run from 0 to 4' --size 4 --first 5
expect 1 'run from 0 to 4' --size 4 --count 6
expect 1 '--count needs a whole number' --count -1
expect 1 'unexpected argument' --lowest
expect 1 'line 2: "x" is not a number' <(printf '1 2\n3 x\n')
expect 1 'No such file' missing.txt
(ulimit -v 200000 2>/dev/null || exit 0
    expect 1 'no memory for a matrix of 100000001 rows' --size 100000000
    expect 1 'no memory to read it' <(yes '2 -1' | head -n 4000000)
    exit $status) || status=1
exit $status
