#!/usr/bin/env bash
# Runs every fuzz target in turn, and stops at the first failure.
#
#   scripts/fuzz.sh [TIME EACH, such as 30s]
set -euo pipefail
cd "$(dirname "$0")/.."

grep -rE --include='*_test.go' -o '^func Fuzz\w+' . | while IFS=': ' read -r file _ target; do
	echo "== $(dirname "$file") $target"
	go test "$(dirname "$file")" -run '^$' -fuzz "^$target\$" -fuzztime "${1:-30s}" -fuzzminimizetime 20x
done
