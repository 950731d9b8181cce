"""extract_snippets.py ROOT OUT: turns the code blocks of the README and docs/ into sources in OUT.

A page's first C++ block is a whole program, which must print what its last comment says. Others are
lists of statements, and are run. One that includes mpi.hpp has declarations, and is only compiled.
C, Fortran and Python blocks are programs. Each line of a Meson or CMake block must be a line of an
outside project that tests/embedding builds.
"""

import re
import sys
from pathlib import Path

root, out = (Path(argument) for argument in sys.argv[1:])
PRELUDE = """#include <array>
#include <cmath>
#include <cstdio>
#include <stripwise/formula.hpp>
#include <stripwise/stripwise.hpp>
namespace sw = stripwise;
"""
PROJECTS = {"meson": "*/meson.build", "cmake": "*/CMakeLists.txt"}

sources = {"cpp": "", "mpi": "", "c": "", "fortran": "", "python": ""}
for page in [root / "README.md", *sorted((root / "docs").glob("*.md"))]:
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        if language in PROJECTS:
            projects = (root / "tests/embedding").glob(PROJECTS[language])
            tested = [line for file in projects for line in file.read_text("utf-8").splitlines()]
            if untested := set(code.splitlines()) - set(tested):
                sys.exit(f"{page.name}: no outside project has these lines: {untested}")
        elif language == "cpp" and "mpi.hpp" in code:
            sources["mpi"] += code
        elif language == "cpp" and "int main()" in code:
            (out / f"{page.stem}.cpp").write_text(code, "utf-8")
        elif language == "cpp":
            sources["cpp"] += "{\n" + code + "}\n"
        elif language in sources:
            sources[language] += code

(out / "snippets.cpp").write_text(f"{PRELUDE}int main() {{\n{sources['cpp']}}}\n", "utf-8")
(out / "mpi_snippets.cpp").write_text(PRELUDE + sources["mpi"], "utf-8")
(out / "snippets.c").write_text(sources["c"], "utf-8")
(out / "snippets.f90").write_text(sources["fortran"], "utf-8")
(out / "snippets.py").write_text(sources["python"], "utf-8")
