#!/bin/sh
# A git hook that needs no framework: copy it to .git/hooks/pre-commit and make it executable.
# It checks what is staged, which can differ from what is in the working folder.
set -eu
staged=$(mktemp -d)
trap 'rm -rf "$staged"' EXIT

set --
for model in stp step p21 spf 210 ifc; do
    for packing in '' .gz .z .bz2 .xz .zst; do set -- "$@" ":(icase)*.$model$packing"; done
done
for packed in stpz stepz p21z spfz ifcz ifczip stpzip stpa; do set -- "$@" ":(icase)*.$packed"; done
git diff --cached --name-only --diff-filter=d -z -- "$@" >"$staged/.models"
[ -s "$staged/.models" ] || exit 0

git ls-files -z -- '*stepcheck.toml' '*stepcheck-baseline.json' ':(icase)*.exp' |
    cat - "$staged/.models" | git checkout-index --force --stdin -z --prefix="$staged/"
cd "$staged"
stepcheck --quiet --force-exclude --files-from .models
