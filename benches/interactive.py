"""Times what someone waits for in Python and in an editor. Needs NetworkX, and a release build of the package."""

import json
import os
import signal
import statistics
import subprocess
import threading
import time
from collections.abc import Callable
from typing import Any

import networkx

import netrel
from harness import NETREL, SCRATCH, build, header, row

LINES = 10_000


def milliseconds(job: Callable[[], object], repeats: int) -> float:
    """The median."""

    def once() -> float:
        started = time.perf_counter()
        job()
        return 1000 * (time.perf_counter() - started)

    return statistics.median(once() for _ in range(repeats))


def time_to_stop() -> float:
    session, delay = netrel.Session(), 3.0
    session.add_graph(networkx.grid_2d_graph(15, 15))
    started = time.perf_counter()
    threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        session.run("default links [p = 0.9]; reliability all")
    except KeyboardInterrupt:
        return 1000 * (time.perf_counter() - started - delay)
    raise SystemExit("the analysis ended before it was interrupted")


def python() -> None:
    session = netrel.Session()
    session.run("default links [p = 0.9]; s -- a -- t; s -- b -- t; a -- b")
    small = milliseconds(lambda: session.eval("reliability s to t").unreliability, 2000)
    row("Python", "`eval` of the bridge network's reliability, in all", f"{small:.2f}")
    graph = networkx.ladder_graph(33_334)
    networkx.set_edge_attributes(graph, 0.999, "p")
    row("Python", "`add_graph`, 100,000 links", f"{milliseconds(lambda: session.add_graph(graph), 5):.0f}")
    row("Python", "`to_networkx`, 100,000 links", f"{milliseconds(session.to_networkx, 5):.0f}")
    row("Python", "from Ctrl-C to `KeyboardInterrupt`, on a 15 x 15 grid", f"{time_to_stop():.0f}")


class Client:
    """Just enough of an editor to send a message and wait for another."""

    def __init__(self) -> None:
        server = subprocess.Popen([NETREL, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert server.stdin and server.stdout
        self.to_server, self.from_server, self.requests = server.stdin, server.stdout, 0

    def send(self, method: str, params: object, **more: object) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.to_server.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.to_server.flush()

    def wait_for(self, key: str, value: object) -> Any:
        while True:
            length = int(self.from_server.readline().split(b":")[1])
            self.from_server.readline()
            message = json.loads(self.from_server.read(length))
            if message.get(key) == value:
                return message

    def ask(self, method: str, params: object) -> None:
        self.requests += 1
        self.send(method, params, id=self.requests)
        answer = self.wait_for("id", self.requests)
        if method != "shutdown" and not answer.get("result"):
            raise SystemExit(f"{method} gave {answer}")


def editor() -> None:
    path = SCRATCH / "editor" / "models" / "model.nrl"
    path.parent.mkdir(parents=True, exist_ok=True)
    links = [
        f"e{at}: n{at // 2} -- n{at // 2 + 1 + at % 2} [mtbf = {at % 9 + 1} years, mttr = 8 h]" for at in range(LINES)
    ]
    text = "\n".join(links) + "\nreliability  n10 to n20\n"
    path.write_text(text, encoding="utf-8")
    client, document = Client(), {"uri": path.as_uri(), "version": 1}
    client.ask("initialize", {"capabilities": {}})
    client.send("initialized", {})
    client.send("textDocument/didOpen", {"textDocument": {**document, "languageId": "netrel", "text": text}})
    client.wait_for("method", "textDocument/publishDiagnostics")

    def type_a_key() -> None:
        end = {"line": LINES + 1, "character": 0}
        change = {"range": {"start": end, "end": end}, "text": "#"}
        client.send("textDocument/didChange", {"textDocument": document, "contentChanges": [change]})

    def check() -> None:
        type_a_key()
        client.wait_for("method", "textDocument/publishDiagnostics")

    row("editor", "from a key to its diagnostics", f"{milliseconds(check, 21):.0f}")
    place = {"textDocument": document, "position": {"line": LINES, "character": 15}}
    extras = {"newName": "hub", "options": {"tabSize": 2, "insertSpaces": True}}
    for feature in ("completion", "hover", "definition", "formatting", "rename"):

        def ask(method: str = f"textDocument/{feature}") -> None:
            type_a_key()
            client.ask(method, {**place, **extras})

        row("editor", f"{feature}, straight after a key", f"{milliseconds(ask, 21):.0f}")
    client.ask("shutdown", None)
    client.send("exit", None)


def table() -> None:
    header("in", "job", "ms")
    python()
    editor()


if __name__ == "__main__":
    build()
    table()
