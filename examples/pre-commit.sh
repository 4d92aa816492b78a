#!/bin/sh
# A git hook that needs no framework: copy it to .git/hooks/pre-commit and make it executable.
# It checks what is staged, which can differ from what is in the working folder.
set -eu
original=$PWD
cache=$(git rev-parse --absolute-git-dir)/stepcheck

set -- ':(glob)**/stepcheck.toml'
for model in stp step p21 spf 210 ifc; do
    for packing in '' .gz .z .bz2 .xz .zst; do set -- "$@" ":(icase)*.$model$packing"; done
done
for packed in stpz stepz p21z spfz ifcz ifczip stpzip stpa; do set -- "$@" ":(icase)*.$packed"; done

# Each change comes as ":OLD-MODE NEW-MODE ..." and a path. Files have the mode 100..., and links do not.
mkdir -p "$cache"
git diff --cached --raw --no-renames -z -- "$@" >"$cache/changes"
xargs -0 -n 200 sh -c 'while [ $# -gt 1 ]; do
    case $1 in :??????" 100"*) printf "%s\0" "$2" ;; esac
    shift 2
done' sh <"$cache/changes" >"$cache/names"
[ -s "$cache/names" ] || exit 0

# The copy holds the whole commit, since a model needs its configuration, its baseline and the files that
# it refers to. It is kept, so that the next commit copies only what has changed.
tree=$(git write-tree)
export staged="$cache/staged"
mkdir -p "$staged/.git"
copy='-c core.fsmonitor= -c submodule.recurse=false read-tree --reset -u --no-sparse-checkout'
GIT_INDEX_FILE=$cache/index git --work-tree="$staged" $copy "$tree"
[ ! -f .gitmodules ] || git submodule --quiet foreach --recursive \
    'to=$staged/$displaypath; GIT_INDEX_FILE=$to/.index git --work-tree="$to" '"$copy HEAD"
cd "$staged"
stepcheck --quiet --force-exclude --copy-of "$original" --files-from ../names
