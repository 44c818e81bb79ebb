import os
import random
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from fepost_readers.errors import InputError
from fepost_readers.tables import read_table
from tests.readers.tables.files import mutated, rpc3, workbook

ROUNDS = int(os.environ.get("FEPOST_FUZZ_ROUNDS", 150))
TEXT = "Rig 3\ntime,Fx [kN],My\ns,kN,Nm\n0,1.5,-1200.25\n0.1,2.25,1300.5\n0.2,-3,4\n0.3,1e2,.5\n"


def originals(folder):
    np.save(folder / "a.npy", np.ones(4, [("Fx", "f8"), ("My", "i4")]))
    return {
        "commas": TEXT.encode(),
        "blanks": TEXT.replace(",", " ").encode(),
        "semicolons": TEXT.replace(",", ";").replace(".", ",").encode(),
        "one column": b"Fx\n1,5\n2\n-3,25\n4\n",
        "utf-16": TEXT.replace(",", "\t").encode("utf-16"),
        "npy": (folder / "a.npy").read_bytes(),
        "rpc3": rpc3(folder / "a.rsp", "<i2").read_bytes(),
        "xlsx": workbook(folder / "a.xlsx", data=[["Fx"], [1], [2]]).read_bytes(),
    }


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "kind", ["commas", "blanks", "semicolons", "one column", "utf-16", "npy", "rpc3", "xlsx"]
)
def test_a_damaged_table_is_refused_or_gives_finite_columns(tmp_path, kind):
    original, seeded, path = originals(tmp_path)[kind], random.Random(kind), tmp_path / "damaged"
    for _ in range(ROUNDS):
        path.write_bytes(mutated(original, seeded))
        try:
            table = read_table(path, expect=seeded.choice([(), (), ("Fx", "My")]))
        except InputError:
            continue
        for name in table.names:
            values = None
            with suppress(InputError):
                values = table.values(name)
            if values is not None:
                assert np.isfinite(values).all()
                # Reading in bulk accepts nothing that reading cell by cell would not.
                assert values.tolist() == replace(table, parsed={}).values(name).tolist()
