"""The one exception for bad input."""

import difflib
import os
from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place and the remedy."""

    def __init__(
        self,
        problem: str,
        remedy: str = "",
        file: str | os.PathLike[str] | None = None,
        place: str = "",
    ) -> None:
        # Passing all four on keeps the error whole when it is pickled between processes.
        super().__init__(problem, remedy, file, place)
        self.problem, self.remedy, self.file, self.place = problem, remedy, file, place

    def __str__(self) -> str:
        where = [str(part) for part in (self.file, self.place) if part]
        return f"{': '.join([*where, self.problem.rstrip('.')])}. {self.remedy}".rstrip()


def suggest(name: str, known: Iterable[str], most: int = 12) -> str:
    """A remedy for an unknown name: the nearest known one, and the choices."""
    names = list(known)
    if not names:
        return "There are none to choose from."
    by_folded = {choice.casefold(): choice for choice in names}
    nearest = difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.5)
    guess = f"Did you mean '{by_folded[nearest[0]]}'? " if nearest else ""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return f"{guess}Choose from: {', '.join(names[:most])}{more}."
