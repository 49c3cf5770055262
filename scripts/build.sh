#!/usr/bin/env bash
# Builds citylod so that it writes the same archives on every processor. The arguments are those of `go build`.
#
# For all but plain amd64, Go fuses a*b+c into one instruction, which rounds once instead of twice. The flag says that
# no place in any package is to be fused. It is left out where it changes nothing, so that tests share the cache.
set -euo pipefail
cd "$(dirname "$0")/.."

case $(go env GOARCH)-$(go env GOAMD64) in
amd64-v1 | amd64-v2) exec go build "$@" ./cmd/citylod ;;
*) exec go build -gcflags=all=-d=fmahash=qn "$@" ./cmd/citylod ;;
esac
