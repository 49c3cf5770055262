#!/usr/bin/env bash
# Installs a packed browser library in a new project, where it checks the examples' types and bundles them.
#
#   scripts/test-npm-package.sh citylod-VERSION.tgz
set -euo pipefail
packed=$(realpath "$1")
modules=$(realpath "$(dirname "$0")/../web/node_modules")
work=$(mktemp -d)
readonly packed modules work
trap 'rm -rf "$work"' EXIT
cd "$work"

echo '{ "private": true, "type": "module" }' >package.json
npm install --offline --no-package-lock --no-audit --no-fund --loglevel=error "$packed"
# Without MapLibre, as most users have it, and with the package's own declarations checked too.
readonly tsc=("$modules/.bin/tsc" --noEmit --strict --target es2022 --module nodenext)
echo 'import { Client } from "citylod"; export const opening: Promise<Client> = Client.open("city.clod");' >plain.ts
"${tsc[@]}" plain.ts
node --input-type=module --eval 'import { Client, Renderer } from "citylod"; import "citylod/maplibre";'

ln -s "$modules"/{three,maplibre-gl,@types} node_modules
cp node_modules/citylod/examples/*.ts .
"${tsc[@]}" --skipLibCheck three.ts maplibre.ts
"$modules/.bin/esbuild" --bundle --format=esm --outdir=out --log-level=warning \
	three.ts maplibre.ts citylod-worker=citylod/citylod-worker.js
