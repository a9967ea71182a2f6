#!/usr/bin/env bash
# Unpack the project as Windows does, with each link a small text file, and use it as the README says.
set -euo pipefail
python=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

git -c core.symlinks=false checkout-index --all --prefix="$scratch/"
cd "$scratch"
test -f hvpapp/integrals
example='import hvpapp; assert f"{1e10 * hvpapp.load().window(t0=2.8)}" == "19.9(8.0)"'

make PYTHON="$python" VENV=.venv run > run.log
test -s results/plots/r_ratio.pdf
.venv/bin/python -c "$example"

.venv/bin/python -m pip install --quiet --disable-pip-version-check .
.venv/bin/python -c "$example"
(cd results && ../.venv/bin/python -c "$example")
echo "It works without symbolic links."
