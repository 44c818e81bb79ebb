"""Scripts and data inside a page, so that it needs no other file and may ask no host for one."""

import base64
import gzip
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

_SHARED_SCRIPTS = ("page.js", "sight.js", "model.js", "painting.js", "stage.js")
_STORED = {"Uint8Array": "u1", "Int32Array": "<i4", "Float32Array": "<f4"}


@dataclass(frozen=True)
class Packed:
    """What `scripts.html` puts into a page."""

    plotly: str
    data: str
    script: str
    allowed: str
    """For the page's `script-src`: no other script may run."""


def packed(data: Mapping[str, Any], *scripts: str) -> Packed:
    """`scripts` are the page's own files. Arrays in `data` reach them typed and flat."""
    own = "\n".join(map(_page_file, (*_SHARED_SCRIPTS, *scripts)))
    plotly, plotly_hash = _plotly()
    text = json.dumps(data, default=_array, allow_nan=False, separators=(",", ":"))
    return Packed(plotly, _squeezed(text.encode()), own, f"{plotly_hash} {_hash(own.encode())}")


def _page_file(name: str) -> str:
    return (files(__package__) / "static" / name).read_text("utf-8")


@cache
def _plotly() -> tuple[str, str]:
    """Only its script is used, so the package is not imported."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("plotly is not installed")
    script = (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_bytes()
    return _squeezed(script), _hash(script)


def _array(values: Any) -> dict[str, str]:
    whole = "Uint8Array" if values.itemsize == 1 else "Int32Array"
    kind = "Float32Array" if values.dtype.kind == "f" else whole
    with np.errstate(over="ignore"):  # a life beyond 1e38 is infinite
        stored = values.astype(_STORED[kind])
    return {"array": kind, "bytes": base64.b64encode(stored.tobytes()).decode()}


def _squeezed(content: bytes) -> str:
    """Stronger compression saves a tenth, and takes three times as long."""
    return base64.b64encode(gzip.compress(content, compresslevel=2, mtime=0)).decode()


def _hash(script: bytes) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script).digest()).decode()}'"
