"""The session."""

from __future__ import annotations

import logging
import numbers
import os
import threading
import warnings
from collections.abc import Callable, Hashable
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from . import _graphs, _native
from ._errors import InputError, ModelWarning, error_of
from ._results import Result, Results
from ._values import literal, plain

if TYPE_CHECKING:
    from ._native import _Outcome

LOGGER = logging.getLogger("netrel")


class Session:
    """Runs scripts, and keeps their networks and variables from one call to the next.

    The limits are for each analysis, in seconds and bytes. By default it may take any time, half the machine's memory
    and all its cores. The memory limit also holds for what each run builds.

    A session is whole after an error or a `KeyboardInterrupt`. Threads may share one, and take turns.
    """

    def __init__(
        self,
        seed: int = 1,
        time_limit: float | timedelta | None = None,
        *,
        memory_limit: float | None = None,
        threads: int | None = None,
    ) -> None:
        seconds = time_limit.total_seconds() if isinstance(time_limit, timedelta) else time_limit
        for name, limit in (("time_limit", seconds), ("memory_limit", memory_limit), ("threads", threads)):
            if not isinstance(limit, numbers.Real | None):
                raise TypeError(
                    f"{name} must be a number, of seconds or bytes where it is a limit, but it is {limit!r}"
                )
            if limit is not None and not 0 < float(limit) < 2**63:
                raise ValueError(f"{name} must be above 0 and finite, or None, but it is {limit}")
        self._native = _native.Session(seed, seconds, None if memory_limit is None else int(memory_limit), threads or 0)
        self._lock = threading.RLock()
        # For each graph that was added, its nodes by their names.
        self._graphs: dict[str, dict[str, Hashable]] = {}

    def run(self, code: str) -> Results:
        """Runs a script, and returns all that it shows. Its paths start from the current folder."""
        return self._call(lambda: self._native.run(code))

    def eval(self, code: str) -> Any:
        """Runs a script, and returns the last thing that it shows: a `Result`, or a plain value as Python's own."""
        results = self._call(lambda: self._native.run(code))
        return _simplest(results[-1]) if results else None

    def load(self, path: str | os.PathLike[str], name: str | None = None, **options: object) -> Results:
        """Runs a script file or reads a network, as `load "FILE" as NAME [OPTIONS]` does."""
        code = f"load {literal(os.fsdecode(path))}"
        if name is not None:
            code += f" as {literal(name)}"
        if options := {key: value for key, value in options.items() if value is not None}:
            code += f" [{', '.join(f'{key} = {literal(value)}' for key, value in options.items())}]"
        return self._call(lambda: self._native.run(code))

    def add_graph(self, graph: Any, name: str = "main", *, merge_twins: bool = False) -> None:
        """Copies a NetworkX graph with its attributes into the network `name`, which becomes current.

        A node is called what `str` gives. With `merge_twins`, each pair of opposite arcs is one two-way link.
        """
        if not hasattr(graph, "is_multigraph"):
            raise TypeError(f"expected a NetworkX graph, but this is of the type {type(graph).__name__}")
        nodes = _graphs.nodes_by_name(graph)
        if not nodes:
            raise InputError("this graph has no nodes")
        text = _graphs.to_json(graph, nodes)
        self._call(lambda: self._native.add_network(name, text, merge_twins))
        self._graphs.pop(name, None)
        self._graphs[name] = nodes

    def to_networkx(self, name: str | None = None) -> Any:
        """A network, or else the current one, with its defaults applied. Nodes from a graph are the objects they were."""
        text = ""

        def export() -> _Outcome:
            nonlocal text
            text, outcome = self._native.network_to_json(name)
            return outcome

        with self._lock:
            self._call(export)
            if name is None and len(self._graphs) > 1:
                name = self._native.run("show")[0][0].get("name")
        own = [self._graphs[name]] if name in self._graphs else []
        return _graphs.from_json(text, [*self._graphs.values(), *own])

    def __setitem__(self, name: str, value: Any) -> None:
        """Binds a variable. A float counts as the decimal that it shows."""
        if isinstance(value, Result):
            raise TypeError("a result stays whole only in the script: bind it with `let`, or pick one of its fields")
        prepared = plain(value, self._node_name)
        self._call(lambda: self._native.set_variable(name, prepared))

    def __getitem__(self, name: str) -> Any:
        with self._lock:
            answer = self._native.variable(name)
        if answer is None:
            raise KeyError(name)
        return _simplest(Result(answer))

    def __contains__(self, name: str) -> bool:
        with self._lock:
            return self._native.variable(name) is not None

    def _node_name(self, value: Any) -> str | None:
        if not isinstance(value, Hashable):
            return None
        name = _graphs.name_of(value)
        return name if any(name in nodes and nodes[name] == value for nodes in self._graphs.values()) else None

    def _call(self, work: Callable[[], _Outcome]) -> Results:
        with self._lock:
            answers, messages, error = work()
        results = Results(map(Result, answers))
        for message in messages:
            if message.kind == "note":
                LOGGER.info("%s", message.text)
            elif message.kind == "warning":
                warnings.warn(message.rendered.removeprefix("warning: "), ModelWarning, stacklevel=3)
        failures = [message for message in messages if message.kind not in ("note", "warning")]
        if failures:
            raise error_of(error or failures[0], failures, results)
        return results


def _simplest(result: Result) -> Any:
    if result["command"] == "print":
        return result["values"][0] if len(result["values"]) == 1 else result["values"]
    return result["value"] if result["command"] == "value" and "value" in result else result
