"""The table of result formats. A new format is one module and one line here."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from fepost_readers.calculix.frd import read_frd
from fepost_readers.deck.inp import read_deck
from fepost_readers.deck.records import Deck, UnsuitableDeck
from fepost_readers.files import reading, require_file
from fepost_readers.model import FEModel
from fepost_readers.tensors import stated_columns

Reader = Callable[[Path, Deck | None, Sequence[str] | None], FEModel]

READERS: dict[str, Reader] = {
    ".frd": read_frd,
}

LARGEST_COORDINATE = 1e30


def read(
    path: str | os.PathLike[str],
    deck: str | os.PathLike[str] | None = None,
    component_order: Sequence[str] | None = None,
) -> FEModel:
    """Read a result file, with the sets and sections of its input deck.

    `deck` defaults to the .inp of the same name, if there is one. `component_order` is the order
    of a tensor whose components have no names. Bad input raises `InputError`.
    """
    path = Path(path)
    with reading(path):
        require_file(path)
        if component_order is not None:
            stated_columns(component_order)
        if path.suffix.lower() == ".inp":
            return read_deck(path).mesh
        reader = _reader(path)
        if deck is not None:
            return reader(path, read_deck(Path(deck)), component_order)
        beside = [path.with_suffix(suffix) for suffix in (".inp", ".INP")]
        found = next((other for other in beside if other.is_file()), None)
        try:
            return reader(path, read_deck(found) if found else None, component_order)
        except UnsuitableDeck as error:
            problem = f"The deck was not used. {error}"
        model = reader(path, None, component_order)
        return replace(model, deck_problem=problem, notes=(*model.notes, problem))


def _reader(path: Path) -> Reader:
    return READERS[path.suffix.lower()]
