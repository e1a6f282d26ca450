#!/bin/sh
# The calling convention of the SAT competitions: run.sh INSTANCE DIR.
# The answer goes to standard output, and a proof of UNSAT to DIR/proof.out.
[ $# -eq 2 ] || { echo "usage: $0 INSTANCE DIR" >&2; exit 2; }
exec "${HAMSAT:-hamsat}" solve --proof "$2/proof.out" -- "$1"
