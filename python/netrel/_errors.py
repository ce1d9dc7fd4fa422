"""What a session raises and warns of."""

from __future__ import annotations

from ._native import Message
from ._results import Results


class Error(Exception):
    """Any error of netrel's. It prints as the command shows it, with the lines that it points to."""

    message: str
    """Its main sentence."""
    help: str | None = None
    """A way to fix its cause."""
    file: str | None = None
    line: int | None = None
    column: int | None = None
    """The main place. Lines and columns count from 1."""
    results: Results
    """What the run gave before it."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.message = text
        self.results = Results()


class InputError(Error):
    """A fault in a script, a file or a graph."""


class LimitError(Error):
    """An analysis was too large for the limits."""


class AssertionFailed(Error, AssertionError):
    """An `assert` did not hold. The script has run to its end."""


class ModelWarning(UserWarning):
    """Something in a script, a file or a graph that is probably a mistake."""


def error_of(main: Message, shown: list[Message], results: Results) -> Error:
    kind = {"limit": LimitError, "assertion": AssertionFailed}.get(main.kind, InputError)
    error = kind("\n".join(message.rendered for message in shown).removeprefix("error: "))
    error.message, error.help, error.results = main.text, main.help, results
    error.file, error.line, error.column = main.place or (None, None, None)
    return error
