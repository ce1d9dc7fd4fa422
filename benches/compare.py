"""Times netrel and Graphillion 2.1 side by side, and checks that they agree. Needs Linux."""

import argparse
import math
import os
import statistics
import subprocess
import venv
from pathlib import Path

from harness import DATA, ROOT, SCRATCH, Link, Run, build, header, links_of, netrel, row, shuffled, timed

NETWORKS = ["grid10", "grid12", "k12", "africa", "south_america", "gabriel250", "eastern_nosc", "europe_nosc"]
# Graphillion is stopped before it can take the machine down.
MAX_MEGABYTES = 0.75 * os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 1e6


def install_graphillion() -> Path:
    python = SCRATCH / "venv" / "bin" / "python"
    if not python.exists():
        venv.create(SCRATCH / "venv", with_pip=True)
    install = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "graphillion==2.1"]
    subprocess.run(install, check=True)
    return python


def far_apart(links: list[Link]) -> list[str]:
    """Two nodes found by two breadth-first searches."""
    neighbours: dict[str, list[str]] = {}
    for u, v, _ in links:
        neighbours.setdefault(u, []).append(v)
        neighbours.setdefault(v, []).append(u)
    ends = [links[0][0]]
    for _ in range(2):
        found = [ends[-1]]
        for node in found:
            found += [other for other in neighbours[node] if other not in found]
        ends.append(found[-1])
    return ends[1:]


def described(run: Run) -> str:
    if run.output is not None:
        return f"{run.seconds:.3g}"
    return f"over {run.seconds:.0f}" + (", out of memory" if run.megabytes > MAX_MEGABYTES else "")


def compare(python: Path, name: str, is_pair: bool, limits: dict[str, float]) -> float:
    """Prints one row, and returns how many times faster netrel is than Graphillion in its good order."""
    links = links_of(name)
    terminals = far_apart(links) if is_pair else []
    target = " to ".join(terminals) or "all"
    ours = netrel(shuffled(name, links), f"reliability {target}")
    worker = [str(python), str(ROOT / "benches" / "graphillion_worker.py"), str(DATA / f"{name}.txt")]
    theirs = {order: timed([*worker, order, *terminals], limit, MAX_MEGABYTES) for order, limit in limits.items()}
    answer = ours.last_result()["reliability"]
    for run in theirs.values():
        if run.output is not None and not math.isclose(float(run.output), answer, rel_tol=1e-9):
            raise SystemExit(f"{name}, {target}: netrel gives {answer}, but Graphillion gives {run.output}")
    good = theirs["good"]
    # A run that was stopped counts for the time it had had, so the ratio is then a lower bound.
    ratio = min(good.seconds, limits["good"]) / ours.seconds
    at_least = "" if good.output is not None else "over "
    times = [described(run) for run in theirs.values()]
    row(name, *times, f"{ours.seconds:.3f}", f"{at_least}{ratio:.0f}", f"{good.megabytes:.0f}", f"{ours.megabytes:.0f}")
    return ratio


def table(networks: list[str], is_pair: bool, limits: dict[str, float]) -> None:
    """`limits` has the seconds allowed for each order in which Graphillion runs."""
    python = install_graphillion()
    orders = [f"Graphillion, {order} order (s)" for order in limits]
    header("network", *orders, "netrel (s)", "ratio", "Graphillion (MB)", "netrel (MB)")
    ratios = [compare(python, name, is_pair, limits) for name in networks]
    print(f"\nThe geometric mean of the ratios is {statistics.geometric_mean(ratios):.0f}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", default=NETWORKS)
    parser.add_argument("--limit", type=float, default=120, help="seconds for the all-terminal run in the good order")
    parser.add_argument("--other-limit", type=float, default=30, help="seconds for Graphillion's other runs")
    parser.add_argument("--only", choices=["all", "pair"], help="just the all-terminal or the two-terminal table")
    arguments = parser.parse_args()
    build()
    for is_pair in [arguments.only == "pair"] if arguments.only else [False, True]:
        limits = {"good": arguments.other_limit}
        if not is_pair:
            limits = {"good": arguments.limit, "default": arguments.other_limit}
        table(arguments.networks, is_pair, limits)


if __name__ == "__main__":
    main()
