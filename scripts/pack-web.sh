#!/usr/bin/env bash
# Packs the browser library for npm, with its types and examples, as DIR/citylod-VERSION.tgz.
#
#   scripts/pack-web.sh VERSION DIR
set -euo pipefail
version=$1
out=$(realpath "$2")
work=$(mktemp -d)
readonly version out work
trap 'rm -rf "$work"' EXIT
cd "$(dirname "$0")/../web"

node build.mjs library "$work"
node_modules/.bin/tsc --project package/tsconfig.json --outDir "$work/types"
cp package/manifest.json "$work/package.json"
cp package/README.md ../LICENSE "$work"
mkdir "$work/examples"
cp examples/*.ts examples/*.html "$work/examples"

cd "$work"
npm pkg set "version=$version"
npm pack --silent --pack-destination "$out" >/dev/null
