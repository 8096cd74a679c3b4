"""The errors that ledtwin raises, and help with wording them."""

from collections.abc import Iterable


class Error(Exception):
    """The base of every error that ledtwin raises."""


class InputError(Error):
    """Input that cannot be used. The board is as it was."""


class CheckError(Error):
    """An expectation that does not hold."""


class BusyError(Error):
    """The board is running another connection's command, or this command was stopped."""


class LinkError(Error):
    """The daemon cannot be reached, or a message was damaged or lost."""


def quote(text: object) -> str:
    """A user's text, short and harmless enough to put in a one-line message."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def unknown(kind: str, name: object, choices: Iterable[str]) -> InputError:
    """An error for a name that does not exist, with the nearest that does."""
    from difflib import get_close_matches

    by_folded = {choice.casefold(): choice for choice in choices}
    message = f"unknown {kind} {quote(name)}"
    if not by_folded:
        return InputError(f"{message}; there is none here")
    folded = str(name)[:60].casefold()
    close = [choice for choice in by_folded if choice.startswith(f"{folded}-")]
    close = close or get_close_matches(folded, by_folded, n=1, cutoff=0.5)
    close = close or [choice for choice in by_folded if choice.endswith(f".{folded}")]
    if close:
        return InputError(f"{message}; did you mean {by_folded[close[0]]}?")
    names = list(by_folded.values())
    return InputError(f"{message}; choose from {', '.join(names[:24])}{', ...' * (len(names) > 24)}")
