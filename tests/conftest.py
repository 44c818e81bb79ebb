import os
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def samples():
    return ROOT / "sample_models"


@pytest.fixture(scope="session")
def shared():
    """Other people's files and large solved models, which the repository does not hold."""
    folder = Path(os.environ.get("FEPOST_REFERENCE_DATA", ROOT.parent / "shared"))
    if not (folder / "models").is_dir():
        pytest.skip("no reference data; set FEPOST_REFERENCE_DATA")
    return folder
