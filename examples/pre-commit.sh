#!/bin/sh
# A git hook that needs no framework: copy it to .git/hooks/pre-commit and make it executable.
# It checks what is staged, which can differ from what is in the working folder.
set -eu
staged=$(mktemp -d)
trap 'rm -rf "$staged"' EXIT

git diff --cached --name-only --diff-filter=d -z -- \
    ':(icase)*.stp' ':(icase)*.step' ':(icase)*.p21' ':(icase)*.spf' ':(icase)*.ifc' \
    ':(icase)*.stpz' ':(icase)*.ifczip' >"$staged/.models"
[ -s "$staged/.models" ] || exit 0

git ls-files -z -- '*stepcheck.toml' '*stepcheck-baseline.json' ':(icase)*.exp' |
    cat - "$staged/.models" | git checkout-index --force --stdin -z --prefix="$staged/"
cd "$staged"
stepcheck --quiet --force-exclude --files-from .models
