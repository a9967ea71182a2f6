#!/usr/bin/env bash
# Build the wheel with the given Python, install it in a new environment, and run it from an empty folder.
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$1" -m build --outdir "$scratch/dist" . > "$scratch/build.log" 2>&1 || { cat "$scratch/build.log"; exit 1; }
"$1" -m venv "$scratch/venv"
"$scratch/venv/bin/python" -m pip install --quiet --disable-pip-version-check "$scratch"/dist/*.whl
mkdir "$scratch/empty"
cd "$scratch/empty"
"$scratch/venv/bin/hvpapp" run physical > run.log
test -s results/results.json
test -s results/plots/r_ratio.pdf
"$scratch/venv/bin/hvpapp" check
