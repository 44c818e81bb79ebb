"""The stresses in the surface, as weighted sums of sigma_perp, sigma_par and tau."""

import numpy as np

from fepost_readers.arrays import Floats


def normal_weights(theta: Floats, axis: int = -1) -> Floats:
    """The factors on the three components that give the normal stress at theta in the surface."""
    cosine = np.cos(2 * theta)
    return np.stack([(1 + cosine) / 2, (1 - cosine) / 2, np.sin(2 * theta)], axis=axis)


def shear_weights(theta: Floats, axis: int = -1) -> Floats:
    """The same for the shear stress in the surface."""
    sine = np.sin(2 * theta)
    return np.stack([-sine / 2, sine / 2, np.cos(2 * theta)], axis=axis)
