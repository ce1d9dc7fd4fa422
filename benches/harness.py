"""Builds netrel, and times whole processes."""

import json
import os
import random
import signal
import statistics
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "benches" / "data"
SCRATCH = ROOT / "target" / "bench"
NETREL = ROOT / "target" / "release" / "netrel"

Link = tuple[str, str, str]


@dataclass
class Run:
    seconds: float
    megabytes: float
    # None where the process failed or was stopped.
    output: str | None

    def last_result(self) -> dict[str, Any]:
        if self.output is None:
            raise SystemExit("netrel gave no answer")
        result: dict[str, Any] = json.loads(self.output.splitlines()[-1])
        return result


def build() -> None:
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    SCRATCH.mkdir(parents=True, exist_ok=True)


def peak_megabytes(pid: int) -> float:
    """The peak so far. The figure from wait4 would include this script's own memory."""
    try:
        lines = Path(f"/proc/{pid}/status").read_text(encoding="utf-8").splitlines()
    except OSError:
        return 0.0
    return max((int(line.split()[1]) * 1.024e-3 for line in lines if line.startswith("VmHWM")), default=0.0)


def timed(command: list[str], limit: float, max_megabytes: float = float("inf")) -> Run:
    """Runs a command, and stops it at either limit."""
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.DEVNULL)
        peak = 0.0
        has_ended = threading.Event()

        def watch() -> None:
            nonlocal peak
            while not has_ended.wait(0.005):
                peak = max(peak, peak_megabytes(process.pid))
                if time.perf_counter() - started > limit or peak > max_megabytes:
                    os.kill(process.pid, signal.SIGKILL)
                    return

        watcher = threading.Thread(target=watch)
        watcher.start()
        # Leaves the process unreaped, so that the watcher can never signal a reused id.
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
        seconds = time.perf_counter() - started
        has_ended.set()
        watcher.join()
        output.seek(0)
        return Run(seconds, peak, output.read().decode() if process.wait() == 0 else None)


def netrel(path: Path, code: str, *flags: str, repeats: int = 5) -> Run:
    """The median time of several runs, or of one where it is slow, and the highest peak."""
    command = [str(NETREL), str(path), "-e", code, "--format", "json", *flags]
    runs = [timed(command, 600)]
    runs += [timed(command, 600) for _ in range(repeats - 1 if runs[0].seconds < 3 else 0)]
    return Run(statistics.median(run.seconds for run in runs), max(run.megabytes for run in runs), runs[0].output)


def links_of(name: str) -> list[Link]:
    lines = (DATA / f"{name}.txt").read_text(encoding="utf-8").splitlines()
    return [(u, v, p) for u, v, p in map(str.split, lines)]


def shuffled(name: str, links: list[Link]) -> Path:
    """Writes the links as an edge list, in a random order that is the same on every run."""
    lines = [" ".join(link) + "\n" for link in links]
    random.Random(1).shuffle(lines)
    path = SCRATCH / f"{name}.txt"
    path.write_text("".join(lines), encoding="utf-8")
    return path


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))
