"""What several jobs on one model need only once."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from fepost.welds.memo import Memo
from fepost_readers.files import reading


class Cache(Memo):
    """Opened models, extracted welds and file hashes."""

    def hashes(self, paths: Iterable[Path]) -> dict[str, str]:
        """Absolute path -> SHA-256 of the file's content."""
        return {str(path.absolute()): self._hash(path) for path in paths}

    def _hash(self, path: Path) -> str:
        def make() -> str:
            with reading(path), path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()

        return self.get(("hash", path), make)
