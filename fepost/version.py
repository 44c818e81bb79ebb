"""The version of the installed package."""

import hashlib
from functools import cache
from pathlib import Path


@cache
def version() -> str:
    """Such as "1.0.0+3f9a1c2e". The last part tells one state of the code from another."""
    from importlib import metadata

    import fepost_readers

    code = hashlib.sha256()
    for package in (Path(__file__).parent, Path(fepost_readers.__file__).parent):
        for path in sorted(package.rglob("*.py"), key=Path.as_posix):
            if "sample_models" not in path.relative_to(package).parts:
                code.update(path.read_bytes().replace(b"\r", b""))
    try:
        release = metadata.version("fepost")
    except metadata.PackageNotFoundError:  # a checkout that is only on the path
        release = "0"
    return f"{release}+{code.hexdigest()[:8]}"
