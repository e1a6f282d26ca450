"""hamsat: a SAT solver built on Hamming-ball search, local search and CDCL."""

# Importing a subpackage binds its name here, but only the first time. So import `nearest` now,
# and leave the name to the function.
__import__("hamsat_cli.nearest")
del globals()["nearest"]

TYPE_CHECKING = False  # Importing `typing` would come before the command's signal handling.
if TYPE_CHECKING:
    from hamsat_cli.api import (
        Change,
        Formula,
        HamsatError,
        InputError,
        NearestResult,
        OptionError,
        Repair,
        Result,
        nearest,
        read_dimacs,
        solve,
    )

__version__ = "1.0.0"
__all__ = [
    "Change",
    "Formula",
    "HamsatError",
    "InputError",
    "NearestResult",
    "OptionError",
    "Repair",
    "Result",
    "nearest",
    "read_dimacs",
    "solve",
]


def __getattr__(name: str) -> object:
    """Load the API on first use, so that the command imports only what it needs."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib import import_module

    from hamsat_cli.errors import require_kernels

    require_kernels()
    return getattr(import_module("hamsat_cli.api"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
