#!/usr/bin/env bash
# Fails if a line of source other than Go passes 120 columns, with a tab counted as four. golangci-lint checks the Go.
set -euo pipefail
cd "$(dirname "$0")/.."

readonly extensions='glsl|vert|frag|mesh|task|comp|c|cc|cpp|h|s|sh|js|mjs|ts|py|html|css'

# shellcheck disable=SC2016 # Perl expands these itself.
find . \( -name .git -o -name node_modules -o -path ./bin -o -name dist -o -path ./web/embedded \) -prune \
	-o -type f -print0 |
	grep -zE "\.($extensions)\$|/Makefile\$|^\./\.ci/" |
	xargs -0 perl -CSD -ne '
		chomp;
		s/\t/    /g;
		if (length > 120) {
			print "$ARGV:$.: the line has ", length, " columns, and the limit is 120\n";
			$failed = 1;
		}
		close ARGV if eof;
		END { $? = 1 if $failed }'
