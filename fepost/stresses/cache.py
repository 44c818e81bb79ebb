"""What several jobs on one model need only once."""

import hashlib
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path
from typing import Any, TypeVar

from fepost_readers.files import reading

T = TypeVar("T")


class Cache:
    """Opened models, extracted welds and file hashes."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Any] = {}

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        if key not in self._kept:
            self._kept[key] = make()
        kept: T = self._kept[key]
        return kept

    def hashes(self, paths: Iterable[Path]) -> dict[str, str]:
        """Absolute path -> SHA-256 of the file's content."""
        return {str(path.absolute()): self._hash(path) for path in paths}

    def _hash(self, path: Path) -> str:
        def make() -> str:
            with reading(path), path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()

        return self.get(("hash", path), make)
