"""The table of result formats. A new format is one module and one line here."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from fepost_readers.abaqus.fil import read_fil
from fepost_readers.abaqus.odb import odb_refusal, read_export
from fepost_readers.abaqus.report import is_report, read_report
from fepost_readers.calculix.frd import read_frd
from fepost_readers.deck.cards import Cards
from fepost_readers.deck.inp import read_deck
from fepost_readers.deck.records import Deck, UnsuitableDeck
from fepost_readers.deck.sets_only import with_sets
from fepost_readers.elements import one_point_note
from fepost_readers.errors import InputError
from fepost_readers.files import reading, require_file
from fepost_readers.meshes.libraries import MESHIO_FORMATS
from fepost_readers.meshes.vtk import VTK_SUFFIXES, read_collection, read_mesh_file, read_pieces
from fepost_readers.model import FEModel
from fepost_readers.tensors import stated_columns

Reader = Callable[[Path, Deck | None, Sequence[str] | None], FEModel]

READERS: dict[str, Reader] = {
    ".frd": read_frd,
    ".fil": read_fil,
    ".fin": read_fil,
    ".rpt": read_report,
    ".csv": read_report,
    ".npz": read_export,
    ".pvtu": read_pieces,
    ".pvd": read_collection,
    **dict.fromkeys([*VTK_SUFFIXES, *MESHIO_FORMATS], read_mesh_file),
}

NOT_READ = {
    "an Ansys result file": (".rst", ".rth", ".rmg"),
    "a Nastran result file": (".op2", ".f06", ".pch", ".xdb"),
    "a MED file of Code_Aster": (".med", ".rmed"),
    "an Exodus file": (".e", ".exo", ".ex2", ".exii", ".g", ".gen"),
}


def read(
    path: str | os.PathLike[str],
    deck: str | os.PathLike[str] | None = None,
    component_order: Sequence[str] | None = None,
) -> FEModel:
    """Read a result file, with the sets and sections of its input deck.

    `deck` defaults to the .inp of the same name, if there is one. `component_order` is the order
    of a tensor whose components have no names. Bad input raises `InputError`.
    """
    if not isinstance(path, str | os.PathLike):
        remedy = "Give a mesh of pyvista or meshio to `fepost_readers.from_mesh`."
        raise InputError(f"a {type(path).__name__} is no path of a file", remedy)
    path = Path(path)
    with reading(path):
        require_file(path, empty=path.suffix.lower() == ".odb")
        if component_order is not None:
            stated_columns(component_order)
        if path.suffix.lower() == ".inp":
            return read_deck(path, Cards(path)).mesh
        reader = _reader(path)
        if deck is not None:
            return _with_deck(reader, path, Path(deck), component_order)
        return _with_deck_beside(reader, path, component_order)


def _with_deck(reader: Reader, path: Path, deck: Path, order: Sequence[str] | None) -> FEModel:
    source = Cards(deck)
    if not any(card.keyword == "ELEMENT" for card in source.cards):
        model = reader(path, None, order)
        with reading(deck):
            return with_sets(model, deck, source)
    described = read_deck(deck, source)
    del source  # its text is as large as the mesh
    model = reader(path, described, order)
    notes = dict.fromkeys((*model.notes, *one_point_note(described.types)))
    return replace(model, notes=tuple(notes))


def _with_deck_beside(reader: Reader, path: Path, component_order: Sequence[str] | None) -> FEModel:
    """A deck that nobody named is left out, with a warning, if it is of another model."""
    beside = (path.with_suffix(suffix) for suffix in (".inp", ".INP"))
    found = next((other for other in beside if other.is_file()), None)
    if found is None:
        return reader(path, None, component_order)
    try:
        return _with_deck(reader, path, found, component_order)
    except UnsuitableDeck as error:
        problem = f"The deck was not used. {error}"
    model = reader(path, None, component_order)
    return replace(model, deck_problem=problem, notes=(problem, *model.notes))


def is_result_file(path: Path) -> bool:
    """Whether `read` is the one to ask about this file, rather than the reader of load files."""
    suffix = path.suffix.lower()
    if suffix != ".csv" and any(
        suffix in known for known in (READERS, [".inp", ".odb"], *NOT_READ.values())
    ):
        return True
    with reading(path):
        return path.is_file() and is_report(path)


def _reader(path: Path) -> Reader:
    suffix = path.suffix.lower()
    if suffix in READERS:
        return READERS[suffix]
    if suffix == ".odb":
        raise odb_refusal(path)
    for what, suffixes in NOT_READ.items():
        if suffix in suffixes:
            remedy = "Export the mesh with the stress tensor at its nodes as VTU (.vtu)."
            raise InputError(f"this is {what}, which is not read yet", remedy)
    if is_report(path):
        return read_report
    if suffix == ".dat":
        remedy = "Use the .frd of CalculiX, or the .fil or a field report of Abaqus."
        raise InputError("a solver's printout (.dat) is not read", remedy)
    remedy = f"Use one of {', '.join(READERS)}, or export the results as VTU (.vtu)."
    raise InputError(f"'{suffix}' is no known kind of result file", remedy)
