"""Solver files to `FEModel`, and load files to channels. Knows nothing of fatigue."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fepost_readers.errors import InputError as InputError
    from fepost_readers.formats import read as read
    from fepost_readers.meshes.convert import from_mesh as from_mesh
    from fepost_readers.meshes.export import to_meshio as to_meshio
    from fepost_readers.meshes.export import to_pyvista as to_pyvista
    from fepost_readers.model import FEModel as FEModel
    from fepost_readers.summary import describe as describe

# Imported on first use, so that importing the exception does not import numpy.
_HOMES = {
    "FEModel": "model",
    "InputError": "errors",
    "describe": "summary",
    "from_mesh": "meshes.convert",
    "read": "formats",
    "to_meshio": "meshes.export",
    "to_pyvista": "meshes.export",
}
__all__ = ["FEModel", "InputError", "describe", "from_mesh", "read", "to_meshio", "to_pyvista"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
