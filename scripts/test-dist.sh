#!/usr/bin/env bash
# Tries what `make dist` built, as a new user outside the checkout would. It installs
# the Debian package, and removes it again.
set -euo pipefail
dist=$(realpath "$(dirname "$0")/../dist")
readonly dist

die() {
	echo "test-dist: $*" >&2
	exit 1
}

# built PATTERN prints the path of the file of this release whose name matches.
built() {
	echo "$dist/$(awk '{ print $2 }' "$dist/SHA256SUMS" | grep -E "$1")"
}

as_root=()
((EUID == 0)) || as_root=(sudo)
! dpkg-query -s citylod >/dev/null 2>&1 || die "a citylod package is installed already; remove it first"
(cd "$dist" && sha256sum --check --quiet SHA256SUMS)

home=$(mktemp -d)
trap '"${as_root[@]}" dpkg --purge citylod >/dev/null; rm -rf "$home"' EXIT
cd "$home"
"${as_root[@]}" dpkg --install "$(built '\.deb$')" >/dev/null

/usr/bin/citylod demo --headless -o as-usual.png

# An empty home has no driver of ours in its cache, so the system's own draws.
fresh() { env -i HOME="$home" PATH=/usr/bin:/bin "$@"; }
fresh citylod --version
fresh citylod doctor
fresh citylod demo --headless
[[ $(stat -c %s citylod-demo.png) -gt 100000 ]] || die "the demo's picture is nearly blank"
# shellcheck disable=SC2016 # the inner shell expands it
fresh bash -c '. /usr/share/bash-completion/completions/citylod && [[ $(complete -p citylod) ]]' ||
	die "bash has no completions"

tar -xzf "$(built '\.tar\.gz$')" --strip-components=1
fresh bin/citylod generate --buildings 20 -o town.city.jsonl
fresh bin/citylod import town.city.jsonl -o town.clod 2>/dev/null
fresh bin/citylod export town.clod --place 52,5 -o web/tileset.json

server=$(built '^citylod-server')
! ldd "$server" >/dev/null 2>&1 || die "$server is not static"
fresh "$server" verify town.clod
fresh "$server" publish town.clod -o site
[[ -s site/viewer.js ]] || die "the static binary publishes no viewer"

"$dist/../scripts/test-npm-package.sh" "$(built '\.tgz$')"
echo "The package, the archive, the static binary and the npm package work."
