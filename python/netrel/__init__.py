"""Network reliability: how likely a network is to work, who loses service, and which link matters most.

>>> session = Session()
>>> session.eval("a -- b -- c [p = 0.9]; reliability a to c").unreliability
0.19
"""

from ._errors import AssertionFailed, Error, InputError, LimitError, ModelWarning
from ._native import VERSION as __version__
from ._results import Result, Results
from ._session import Session
from ._values import Bounded

__all__ = [
    "AssertionFailed",
    "Bounded",
    "Error",
    "InputError",
    "LimitError",
    "ModelWarning",
    "Result",
    "Results",
    "Session",
    "__version__",
]

# Tracebacks and pickles then use the public names.
for _name in __all__[:-1]:
    globals()[_name].__module__ = __name__
