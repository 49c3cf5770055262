#!/usr/bin/env bash
# Prints the licences of the third-party code that is compiled into citylod.
set -euo pipefail
cd "$(dirname "$0")/.."

section() {
	printf '\n================================================================\n%s\n\n' "$1"
	cat "$2"
}

echo "citylod contains the following works. PROJ, Draco and the other system libraries are linked, not contained."
root=$(go env GOROOT)
go_licence=$root/LICENSE
# Distributions move that file. The modules of golang.org/x have the same text.
[[ -f $go_licence ]] || go_licence=$(go list -m -f '{{.Dir}}' golang.org/x/sync)/LICENSE
section "The Go standard library, $(go env GOVERSION)" "$go_licence"

readonly module_format='{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}} {{.Dir}}{{end}}{{end}}'
modules=$(go list -deps -f "$module_format" ./cmd/citylod | LC_ALL=C sort -u)
while read -r module version dir; do
	# Folders inside a module may hold others' work, such as GLFW's sources and the Go fonts.
	files=$(cd "$dir" && find . -type f \
		\( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' -o -path '*/gofont/ttfs/README' \) \
		! -name '*.go' ! -path '*/testdata/*' | LC_ALL=C sort)
	if [[ -z $files ]]; then
		echo "licences: $module has no licence file" >&2
		exit 1
	fi
	while read -r file; do
		section "$module $version, ${file#./}" "$dir/$file"
	done <<<"$files"
done <<<"$modules"

section "The browser viewer" web/embedded/LICENSES.txt
