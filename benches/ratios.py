"""Times each exact question as a multiple of `reliability all`, and a few large cases. Needs Linux."""

import argparse
import csv
import random
from pathlib import Path

from compare import far_apart
from harness import SCRATCH, Link, build, header, links_of, netrel, row, shuffled
from targets import GERMANY, grid, measure, with_probabilities


def ratios() -> None:
    networks: dict[str, list[Link]] = {name: links_of(name) for name in ("grid10", "gabriel250", "africa")}
    networks["grid7x28"] = with_probabilities(grid(7, 28))
    questions = ["importance all", "reliability {0} to {1}", "importance {0} to {1}", "reliability supply from {0}"]
    questions += ["reliability traffic", "importance traffic"]
    header("network", "`reliability all` (s)", *(f"`{question.format('s', 't')}`" for question in questions))
    for name, links in networks.items():
        path = shuffled(name, links)
        base = netrel(path, "reliability all", repeats=9).seconds
        runs = [netrel(path, question.format(*far_apart(links)), repeats=3) for question in questions]
        for run in runs:
            run.last_result()
        row(name, f"{base:.3f}", *(f"{run.seconds / base:.1f}" for run in runs))


def full_matrix(path: Path) -> Path:
    """Random traffic between every two nodes of a network."""
    names = netrel(path, "print nodes", repeats=1).last_result()["values"][0]
    draws, matrix = random.Random(3), SCRATCH / "matrix.csv"
    with matrix.open("w", encoding="utf-8", newline="") as file:
        rows = ([a, b, draws.randint(1, 1000) / 10] for at, a in enumerate(names) for b in names[:at])
        csv.writer(file).writerows([["source", "target", "traffic"], *rows])
    return matrix


def large(folder: Path | None) -> None:
    header("network", "question", "seconds", "MB")
    for path in sorted(folder.rglob("Kdl.gml"))[:1] if folder else []:
        times = "default links [mtbf = 9900 h, mttr = 100 h]"
        for question in (
            "reliability pairs",
            "lifetime all",
            "importance supply from Rolla",
            "outages supply from Rolla",
        ):
            measure("Kdl", path, f"{times}; {question}", shown=question)
        code = f'{times}; load traffic "{full_matrix(path)}"; importance traffic'
        measure("Kdl, with a full matrix loaded", path, code, shown="importance traffic")
    sweep = "sweep x in 1..1000 { set links [q = x / 10000]; let r = reliability all }"
    measure("germany50, a sweep of 1,000 passes", GERMANY, sweep, shown="reliability all")
    measure("15 x 15 grid", shuffled("grid15", with_probabilities(grid(15))), "reliability all")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="a folder with the Internet Topology Zoo's Kdl.gml")
    folder = parser.parse_args().folder
    build()
    ratios()
    large(folder)


if __name__ == "__main__":
    main()
