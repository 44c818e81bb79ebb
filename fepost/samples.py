"""The solved sample models that come with fepost."""

import shutil
from pathlib import Path

from fepost_readers.errors import InputError, suggest

_PACKAGE = Path(__file__).parent


def samples() -> dict[str, Path]:
    """Name -> folder. A wheel has them in the package, and a checkout beside it."""
    for home in (_PACKAGE, _PACKAGE.parent):
        if jobs := sorted(home.glob("sample_models/*/job.toml")):
            return {job.parent.name: job.parent for job in jobs}
    raise InputError("this installation has no sample models", "Install fepost again.")


def description(folder: Path) -> str:
    """The first sentence of the job's opening comment."""
    opening = (folder / "job.toml").read_text("utf-8").partition("\n\n")[0]
    return " ".join(opening.replace("#", " ").split()).partition(". ")[0].rstrip(".")


def copy_sample(name: str, target: Path | None) -> Path:
    """Copies a sample's job and inputs. Returns the job file. No file is replaced."""
    known = samples()
    if (name := name.replace("-", "_")) not in known:
        raise InputError(f"there is no sample '{name}'", suggest(name, known))
    target = target or Path(name)
    # The generators need the repository's modelling code, so they stay behind.
    files = [
        path for path in sorted(known[name].iterdir()) if path.is_file() and path.suffix != ".py"
    ]
    remedy = "Choose another folder with -o."
    for path in (target / file.name for file in files):
        if path.exists() or path.is_symlink():
            raise InputError("the sample would replace this file", remedy, path)
    try:
        target.mkdir(parents=True, exist_ok=True)
        for file in files:
            with file.open("rb") as source, (target / file.name).open("xb") as copy:
                shutil.copyfileobj(source, copy)
    except OSError as error:
        raise InputError(
            f"the sample cannot be written ({error.strerror})", remedy, target
        ) from None
    return target / "job.toml"
