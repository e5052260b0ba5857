#!/usr/bin/env python3
"""Checks that each library uses only those above it in lib/CMakeLists.txt."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

WITHOUT_MLIR = {"Support", "Graph", "Algebra", "Runtime"}
# What a second front end would have: the library's API, the names of the methods, and text and files.
FRONT_END_MAY_USE = re.compile(r"dae/(Compiler/\w+\.h|Report/(Csv|MatFile|Plot|ResultColumn|RowWriter)\.h|Support/)")


def faults_of_include(library: str, header: str, order: list[str]) -> Iterator[str]:
    top, _, rest = header.partition("/")
    used = rest.partition("/")[0]
    if library == "daec":
        if top == "mlir" or (top == "dae" and not FRONT_END_MAY_USE.match(header)):
            yield "the driver may use only the library's API; move this logic to lib/Compiler"
    elif top == "dae" and used not in order[: order.index(library) + 1]:
        yield f"{library} may not use {used}"
    elif top == "mlir" and library in WITHOUT_MLIR:
        yield f"{library} may not use MLIR"
    elif top == "llvm" and library == "Runtime":
        yield "Runtime ships with generated code, so it may not use LLVM"


def faults_of_file(path: Path, library: str, order: list[str]) -> Iterator[str]:
    for number, line in enumerate(path.read_text().splitlines(), 1):
        if include := re.match(r'(?:#\s*)?include ["<](.*)[">]', line):
            yield from (f"{path}:{number}: {fault}" for fault in faults_of_include(library, include[1], order))
        if "mlir::detail" in line and path.name != "MlirInternals.h":
            yield f"{path}:{number}: only MlirInternals.h may rely on MLIR's internals"


def main(root: Path) -> int:
    order = re.findall(r"^add_subdirectory\((\w+)\)", (root / "lib/CMakeLists.txt").read_text(), re.M)
    folders = [root / parent / library for library in order for parent in ("include/dae", "lib")]
    faults = [
        fault
        for folder in [*folders, root / "tools/daec"]
        for path in sorted(folder.rglob("*"))
        if path.suffix in {".h", ".cpp", ".def", ".td"}
        for fault in faults_of_file(path, folder.name, order)
    ]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent.parent))
