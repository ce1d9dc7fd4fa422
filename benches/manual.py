"""Measures the tables of docs/performance.md, and writes them into it. Needs Linux, and takes ten minutes."""

import argparse
import contextlib
import io
import os
import re
from collections.abc import Callable
from pathlib import Path

import compare
import ratios
import real
from harness import ROOT, build

PAGE = ROOT / "docs" / "performance.md"


def machine() -> None:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text(encoding="utf-8"))
    gigabytes = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    processor = model.group(1) if model else os.uname().machine
    print(f"The machine has {os.cpu_count()} cores ({processor}) and {gigabytes:.0f} GB, and runs Linux.")


def python_and_editor() -> None:
    import interactive  # Only this table needs the Python package.

    interactive.table()


def rewrite(name: str, measure: Callable[[], None]) -> None:
    """Replaces the text between the page's two marks of that name with what `measure` prints."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        measure()
    print(printed.getvalue(), flush=True)
    before, _, after = PAGE.read_text(encoding="utf-8").split(mark := f"<!-- {name} -->")
    PAGE.write_text(f"{before}{mark}\n\n{printed.getvalue().strip()}\n\n{mark}{after}", encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="with the files that real.py and ratios.py name")
    parser.add_argument("tables", nargs="*", help="only these, by the names of their marks")
    arguments = parser.parse_args()
    tables: dict[str, Callable[[], None]] = {
        "machine": machine,
        "ratios": ratios.ratios,
        "large": lambda: ratios.large(arguments.folder),
        "real": lambda: real.table(arguments.folder),
        "interactive": python_and_editor,
        "all-terminal": lambda: compare.table(compare.NETWORKS, False, {"good": 120}),
        "two-terminal": lambda: compare.table(compare.NETWORKS, True, {"good": 15}),
    }
    build()
    for name in arguments.tables or tables:
        rewrite(name, tables[name])


if __name__ == "__main__":
    main()
