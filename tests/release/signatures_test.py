"""signatures_test.py LIST: each Python call in LIST still starts with the same parameters."""

import inspect
import operator
import sys
from pathlib import Path

import stripwise


def parameters(name):
    signature = inspect.signature(operator.attrgetter(name)(stripwise))
    return [
        ("*" if given.kind == given.KEYWORD_ONLY else "")
        + str(given.replace(annotation=given.empty))
        for given in signature.parameters.values()
    ]


lines = Path(sys.argv[1]).read_text("utf-8").splitlines()
assert lines
for line in lines:
    name, *released = line.split()
    assert parameters(name)[: len(released)] == released, (name, parameters(name))
