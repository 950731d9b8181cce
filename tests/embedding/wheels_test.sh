#!/usr/bin/env bash
# Installs the Python package in three ways, each into a new environment, and runs the README's example.
set -euo pipefail
. "$(dirname "$0")/scratch.sh"
sed -n '/^```python/,/^```$/{/^```/!p}' source/README.md >example.py

quietly /usr/bin/python3 -m venv builder
quietly builder/bin/pip install build
quietly builder/bin/python -m build --sdist --wheel --outdir dist source
mv source repository

for origin in dist/*.whl dist/*.tar.gz "git+file://$scratch/repository"; do
    rm -rf user
    quietly /usr/bin/python3 -m venv user
    quietly user/bin/pip install --no-cache-dir "$origin"
    user/bin/python example.py
    ls user/lib/*/site-packages/stripwise/{py.typed,_core.pyi} >/dev/null
    echo "pip install ${origin##*/}: passed"
done
