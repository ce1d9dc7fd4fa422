"""Prints Graphillion's reliability for an edge list: FILE ORDER [SOURCE SINK]."""

import sys
from pathlib import Path

from graphillion import GraphSet  # type: ignore[import-not-found,import-untyped,unused-ignore]


def main() -> None:
    path, order, *terminals = sys.argv[1:]
    rows = [line.split() for line in Path(path).read_text(encoding="utf-8").splitlines()]
    probabilities = {(u, v): float(p) for u, v, p in rows}
    if order == "default":
        GraphSet.set_universe(list(probabilities))
    else:
        GraphSet.set_universe(list(probabilities), traversal="as-is")
    nodes = sorted({node for link in probabilities for node in link})
    print(GraphSet.reliability(probabilities, terminals or nodes))


if __name__ == "__main__":
    main()
