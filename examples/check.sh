#!/bin/sh
# A verifier pipeline: check.sh FILE [OPTION...] solves FILE and checks the model.
# It exits with 0 only if there is a model and it is right.
[ $# -ge 1 ] || { echo "usage: $0 FILE [OPTION...]" >&2; exit 2; }
file=$1
shift
"${HAMSAT:-hamsat}" solve "$@" -- "$file" | "${HAMSAT:-hamsat}" verify -- "$file"
