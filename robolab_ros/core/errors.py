"""The two ways in which a job ends badly, each with a message that is meant for the user."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A file, message or parameter that cannot be used. The command line exits with 2."""


class JobFailed(RuntimeError):
    """The input was sound, but the job cannot be done. The command line exits with 1."""


def suggest(word: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the likely one, or else all of them."""
    names = sorted(known)
    close = difflib.get_close_matches(str(word).lower(), names, n=1)
    return f"did you mean '{close[0]}'?" if close else f"choose from {', '.join(names)}"
