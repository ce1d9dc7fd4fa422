"""Times netrel alone on each kind of analysis, and on large files. Needs Linux."""

import argparse
import random
from pathlib import Path

from harness import ROOT, SCRATCH, Link, Run, build, header, links_of, netrel, row, shuffled

GERMANY = ROOT / "examples" / "germany50.nrl"
DODECAHEDRON = (
    "0-1 0-19 0-10 1-2 1-8 2-3 2-6 3-4 3-19 4-5 4-17 5-6 5-15 6-7 7-8 7-14 8-9 9-10 9-13 10-11 11-12 11-18 "
    "12-13 12-16 13-14 14-15 15-16 16-17 17-18 18-19"
)


def script(name: str, lines: list[str]) -> Path:
    path = SCRATCH / f"{name}.nrl"
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def grid(side: int, length: int | None = None) -> list[tuple[int, int]]:
    nodes = side * (length or side)
    across = [(node, node + 1) for node in range(nodes) if node % side + 1 < side]
    return across + [(node, node + side) for node in range(nodes - side)]


def with_probabilities(pairs: list[tuple[int, int]]) -> list[Link]:
    draws = random.Random(2)
    return [(str(u), str(v), f"0.{draws.randint(900, 999)}") for u, v in pairs]


def stock(name: str) -> Path:
    return shuffled(name, links_of(name))


def measure(label: str, path: Path, code: str, *flags: str, shown: str = "") -> Run:
    run = netrel(path, code, *flags)
    run.last_result()
    row(label, f"`{shown or code}`", f"{run.seconds:.3g}", f"{run.megabytes:.0f}" if run.seconds > 0.03 else "-")
    return run


def exact() -> None:
    grid12 = stock("grid12")
    one, two = (measure(f"grid12, --threads {n}", grid12, "reliability all", "--threads", n) for n in "12")
    if one.output != two.output:
        raise SystemExit("the answer depends on the thread count")
    measure("14 x 14 grid", shuffled("grid14", with_probabilities(grid(14))), "reliability all")
    measure("germany50", GERMANY, "reliability all exact")


def measures() -> None:
    for name in ("africa", "gabriel250"):
        measure(name, stock(name), "reliability all")
        measure(name, stock(name), "importance all")
    measure("germany50", GERMANY, "importance traffic")
    measure("europe_nosc", stock("europe_nosc"), "cuts all top 100")
    measure(
        "africa", stock("africa"), "sweep x in 0.9..0.999 step 0.001 { set links [p = x]; let r = reliability all }"
    )


def methods() -> None:
    one_way = script("one_way", [f"{u} -> {v} [p = 0.9]" for u, v in grid(12)])
    measure("12 x 12 one-way grid", one_way, "reliability 0 to 143")
    two_way = script("two_way", [f"{u} -> {v} [p = 0.9]; {v} -> {u} [p = 0.6]" for u, v in grid(6)])
    measure("6 x 6 grid of unequal opposite arcs", two_way, "reliability 0 to 35")
    links = [link.replace("-", " -- ") for link in DODECAHEDRON.split()]
    dodecahedron = script(
        "dodecahedron", [f"{link} [p = 0.9, capacity = {at % 3 + 1}]" for at, link in enumerate(links)]
    )
    measure("dodecahedron, capacities 1 to 3", dodecahedron, "reliability 0 to 15 demand 3")
    question = "reliability Hamburg to Muenchen demand 2"
    measure("germany50, unit capacities", GERMANY, f"set links [capacity = 1]; {question}", shown=question)
    measure("8 x 8 grid", shuffled("grid8", with_probabilities(grid(8))), "polynomial all")
    measure("dodecahedron", dodecahedron, "set links [q = 1e-6]; estimate 0 to 15 within 5%")


def intervals() -> None:
    for name, target in (("gabriel500", "187 to 190"), ("europe", "51 to 177"), ("americas", "651 to 1090")):
        measure(name, stock(name), f"bounds {target} within 0.1%")
    for question in ("bounds 2034 to 1776 within 0.1%", "estimate 2034 to 1776"):
        measure("world, p = 0.999", stock("world"), f"set links [p = 0.999]; {question}", shown=question)


def tables() -> None:
    draws = random.Random(3)
    sheet = SCRATCH / "million.csv"
    rows = "".join(f"{at},{draws.random():.6f},n{draws.randrange(10**6)}\n" for at in range(10**6))
    sheet.write_text("id,x,name\n" + rows, encoding="utf-8")
    loaded = script("million", [f'let t = table("{sheet.name}")'])
    for code in ("len(t)", "t | where .x > 0.1 | sort .x | top 3", "t | sort .name | where .x > 0.1 | top 3"):
        measure("a CSV file of a million rows, loaded", loaded, code, shown=code.replace("|", "\\|"))


def zoo(folder: Path) -> None:
    for name, question in (("Kdl", "reliability all"), ("Kdl", "cuts all top 100"), ("Cogentco", "reliability pairs")):
        measure(f"{name}, p = 0.99", folder / f"{name}.gml", f"default links [p = 0.99]; {question}", shown=question)


def growth() -> None:
    """Each row is one job at two sizes."""
    header("job", "10,000 links (s)", "100,000 links (s)", "10,000 links (MB)", "100,000 links (MB)")
    sizes = (10_000, 100_000)

    def both(label: str, paths: list[Path], code: str) -> None:
        runs = [netrel(path, code) for path in paths]
        for run in runs:
            run.last_result()
        row(label, *(f"{run.seconds:.3f}" for run in runs), *(f"{run.megabytes:.0f}" for run in runs))

    shapes = {
        "chain": [[(at, at + 1) for at in range(size)] for size in sizes],
        "ladder": [[(at, at + step) for at in range(2 * size // 3) for step in (2, 1)[: 2 - at % 2]] for size in sizes],
        "tree": [[(at // 3, at + 1) for at in range(size)] for size in sizes],
    }
    files = {
        shape: [
            shuffled(f"{shape}{size}", [(str(u), str(v), "0.9999") for u, v in pairs])
            for size, pairs in zip(sizes, each)
        ]
        for shape, each in shapes.items()
    }
    both("load .txt", files["ladder"], "show")
    for extension in ("nrl", "csv", "gml", "graphml", "dot", "json"):
        for path in files["ladder"]:
            netrel(path, f'save "{path.with_suffix("." + extension)}"', repeats=1)
        both(f"load .{extension}", [path.with_suffix(f".{extension}") for path in files["ladder"]], "show")
    for shape, paths in files.items():
        for question in ("reliability all", "importance all top 1", "cuts all order 1", "cuts all top 10"):
            both(f"{shape}: `{question}`", paths, question)


def main() -> None:
    groups = {"exact": exact, "measures": measures, "methods": methods, "intervals": intervals, "tables": tables}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", default=[*groups, "growth"], help=f"of {', '.join(groups)} and growth")
    parser.add_argument("--zoo", type=Path, help="a folder with the Internet Topology Zoo's Kdl.gml and Cogentco.gml")
    arguments = parser.parse_args()
    build()
    header("network", "question", "seconds", "MB")
    for name, group in groups.items():
        if name in arguments.groups:
            group()
    if arguments.zoo:
        zoo(arguments.zoo)
    if "growth" in arguments.groups:
        growth()


if __name__ == "__main__":
    main()
