"""Many small arrays as a few long ones. A member of a zip file costs more than a weld's numbers.

The arrays are named by numbers. "bundle K" holds some of one type and width, end to end, and
"parts K" has a row for each of those: its number and its length. This is a part of format 2.
"""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from fepost.output.store import Array

_LARGEST = 1 << 14
"""Bytes. A larger array is not worth copying."""


def bundled(arrays: Mapping[str, Array]) -> dict[str, Array]:
    members, alike = {}, defaultdict(list)
    for name, array in arrays.items():
        if array.ndim and array.nbytes <= _LARGEST:
            alike[array.dtype, array.shape[1:]].append(name)
        else:
            members[name] = array
    for number, names in enumerate(alike.values()):
        bundle = np.concatenate([arrays[name] for name in names])
        members[f"bundle {number}"] = np.ascontiguousarray(bundle)
        members[f"parts {number}"] = np.array([(int(name), len(arrays[name])) for name in names])
    return members


def unbundled(members: Mapping[str, Array]) -> dict[str, Array]:
    """The arrays that the bundles among these members hold, if there are any."""
    arrays = {}
    for member, bundle in members.items():
        if member.startswith("bundle "):
            start = 0
            for name, length in members[member.replace("bundle", "parts")].tolist():
                arrays[str(name)] = bundle[start : start + length]
                start += length
            if start != len(bundle):
                raise ValueError(f"the parts of {member} do not add up")
    return arrays
