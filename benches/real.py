"""Times `within 0.1%` on real power, water and provider networks, and on two data centres. Needs Linux.

The folder must hold the files named below, at any depth. The power grids are from pglib-opf v23.07, Net6
is from the wntr package, and the providers are CAIDA's, by way of topohub, as edge lists. Missing ones are skipped.
"""

import argparse
from pathlib import Path

from harness import SCRATCH, build, header, netrel, row

# Each file with two far-apart terminals, and a demand that the grid can carry between them.
NETWORKS: dict[str, tuple[str, str, int | None]] = {
    "as7018.txt": ("37319046", "75073807", None),
    "as7922.txt": ("1394243", "40954", None),
    "case1354_pegase.m": ("2886", "1265", 100),
    "case1888_rte.m": ("1120", "1050", 100),
    "case2383wp_k.m": ("1944", "1253", 100),
    "Net6.inp": ('"JUNCTION-2705"', '"JUNCTION-1107"', None),
    "case2869_pegase.m": ("1597", "2140", 100),
    "case4661_sdet.m": ("4517", "424", 100),
    "case10000_goc.m": ("7943", "353", 100),
}
DATA_CENTRES = {
    "fat-tree.nrl": (
        'for pod in 1..16 { for a in 1..8 { for b in 1..8 { "edge{pod}_{b}" -- "agg{pod}_{a}" -- "core{a}_{b}" } } }',
        ("edge1_1", "edge9_2", None),
    ),
    "leaf-spine.nrl": ('for a in 1..128 { for b in 1..16 { "leaf{a}" -- "spine{b}" } }', ("leaf1", "leaf2", None)),
}


def measure(path: Path, source: str, sink: str, demand: int | None) -> None:
    has_sources = path.suffix in (".m", ".inp")
    targets = [f"{source} to {sink}", "supply" if has_sources else f"supply from {source}", "traffic"]
    questions = [f"{command} {target}" for target in targets for command in ("reliability", "importance")]
    if demand is not None:
        questions.append(f"reliability {targets[0]} demand {demand}")
    runs = [netrel(path, f"default links [q = 0.001]; {question} within 0.1%", repeats=3) for question in questions]
    for run in runs:
        run.last_result()
    times = [f"{run.seconds:.2f}" for run in runs] + ["-"] * (demand is None)
    links = netrel(path, "show", repeats=1).last_result()["links"]
    row(path.stem, f"{links:,}", *times, f"{max(run.megabytes for run in runs):.0f}")


def table(folder: Path | None) -> None:
    header(
        "network",
        "links",
        "R, s to t",
        "I, s to t",
        "R, supply",
        "I, supply",
        "R, traffic",
        "I, traffic",
        "R, demand",
        "MB",
    )
    for name, case in NETWORKS.items():
        for path in sorted(folder.rglob(f"*{name}"))[:1] if folder else []:
            measure(path, *case)
    for name, (script, case) in DATA_CENTRES.items():
        (SCRATCH / name).write_text(script + "\n", encoding="utf-8")
        measure(SCRATCH / name, *case)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="where the networks' files are")
    folder = parser.parse_args().folder
    build()
    table(folder)


if __name__ == "__main__":
    main()
