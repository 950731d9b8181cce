# Moves to an empty folder, with a copy of this tree as the git repository `source`.
here=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

quietly() { "$@" >log 2>&1 || { cat log; echo "failed: $*"; exit 1; }; }

mkdir source
git -C "$here/../.." ls-files -z --cached --others --exclude-standard |
    tar -C "$here/../.." --null --ignore-failed-read -T - -c | tar -C source -x
git -C source init --quiet
git -C source add --all
git -C source -c user.name=test -c user.email=test@example.invalid commit --quiet --message copy
