"""The stress on a plane, and the range that a plane criterion makes of it.

A plane has the normal (cos theta cos phi, sin theta cos phi, sin phi). Let sigma and tau be the
normal and shear stress in the surface at the angle theta. Then the plane carries the normal
stress cos^2 phi sigma, and in the direction psi the shear stress

    cos phi (cos psi tau + sin psi sin phi sigma).

That is a multiple of the signal cos alpha tau + sin alpha sigma. So all planes and directions
with the same theta and alpha have the same cycles, and one count serves every tilt phi.
"""

import math
from typing import NamedTuple

from fepost.counting.kernels.compiler import entry_kernel, small_kernel
from fepost.counting.kernels.history import Weights, dot
from fepost_readers.arrays import Floats

NORMAL, SHEAR, SHEAR_ALONG_TOE = 0, 1, 2
TERM_LIMIT = 10.0
GOLDEN = (3 - math.sqrt(5)) / 2

Bracket = tuple[float, float, float, float]  # low, high, the best place so far, and its value


class Equation(NamedTuple):
    """range = factor * (counted range + peak_weight * peak normal stress on the plane)"""

    counts: int
    """NORMAL, SHEAR, or SHEAR_ALONG_TOE for the planes with theta = 0 only."""
    factor: float = 1.0
    peak_weight: float = 0.0
    peak_floor: float = 0.0
    peak_ceiling: float = math.inf
    """The peak of sigma is taken to lie between floor and ceiling."""


@small_kernel
def peak_term(equation: Equation, peak: float, tilt: float) -> float:
    """`tilt` is sin^2 phi. The term is never negative."""
    held = min(max(peak, equation.peak_floor), equation.peak_ceiling)
    return equation.peak_weight * (1 - tilt) * held


@small_kernel
def effective_range(equation: Equation, counted: float, term: float, limit: float) -> float:
    """The term may be `limit` times the range at most, or a static stress would do damage."""
    return equation.factor * (counted + min(term, limit * counted))


@small_kernel
def surface_weights(theta: float) -> tuple[Weights, Weights]:
    """The factors on sigma_perp, sigma_par and tau that give sigma and tau at the angle theta."""
    cosine, sine = math.cos(theta), math.sin(theta)
    both = cosine * sine
    return (cosine**2, sine**2, 2 * both), (-both, both, cosine**2 - sine**2)


@small_kernel
def blend(one: Weights, of_one: float, other: Weights, of_other: float) -> Weights:
    return (
        of_one * one[0] + of_other * other[0],
        of_one * one[1] + of_other * other[1],
        of_one * one[2] + of_other * other[2],
    )


@small_kernel
def shear_multiple(sin_alpha: float, tilt: float) -> float:
    """The shear stress on the plane with sin^2 phi = tilt, over the signal of alpha."""
    square = sin_alpha * sin_alpha
    if square < 1e-24:
        return math.sqrt(1 - tilt)
    return math.sqrt(tilt * (1 - tilt) / (tilt * (1 - square) + square))


@small_kernel
def steepest_tilt(sin_alpha: float) -> float:
    """Where that multiple is largest. Beyond it both shear and normal stress fall."""
    return abs(sin_alpha) / (1 + abs(sin_alpha))


@small_kernel
def golden_probe(bracket: Bracket) -> float:
    """Where a golden section search for a maximum looks next."""
    low, high, best, _ = bracket
    return best + GOLDEN * (high - best if high - best > best - low else low - best)


@small_kernel
def narrow(bracket: Bracket, probe: float, value: float) -> Bracket:
    low, high, best, best_value = bracket
    if value > best_value:
        return (best, high, probe, value) if probe > best else (low, best, probe, value)
    return (low, probe, best, best_value) if probe > best else (probe, high, best, best_value)


@entry_kernel
def harmonic_ranges(
    stress: Floats,
    thetas: Floats,
    sines: Floats,
    refinements: int,
    equation: Equation,
    worst: Floats,
) -> None:
    """The worst tilt at each of (points, n) angles under one harmonic event, without counting.

    `stress` is (points, 3, 3): the mean, and the factors on sine and cosine. The search starts
    from the rising values of sin phi in `sines`. `worst` gets (4, points, n): the criterion's
    range, sin phi, the shear range, and the peak term before its limit.
    """
    for point in range(thetas.shape[0]):
        mean, of_sine, of_cosine = stress[point, 0], stress[point, 1], stress[point, 2]
        for angle in range(thetas.shape[1]):
            normal, shear = surface_weights(thetas[point, angle])
            sigma = dot(normal, of_sine), dot(normal, of_cosine)
            tau = dot(shear, of_sine), dot(shear, of_cosine)
            peak = dot(normal, mean) + math.sqrt(sigma[0] ** 2 + sigma[1] ** 2)
            bracket = (0.0, 0.0, 0.0, -1.0)
            for at in range(len(sines)):
                value = _harmonic_range(equation, sigma, tau, peak, sines[at])[0]
                if value > bracket[3]:
                    low, high = sines[max(at - 1, 0)], sines[min(at + 1, len(sines) - 1)]
                    bracket = (low, high, sines[at], value)
            for _ in range(refinements):
                probe = golden_probe(bracket)
                value = _harmonic_range(equation, sigma, tau, peak, probe)[0]
                bracket = narrow(bracket, probe, value)
            value, chord, term = _harmonic_range(equation, sigma, tau, peak, bracket[2])
            worst[0, point, angle], worst[1, point, angle] = value, bracket[2]
            worst[2, point, angle], worst[3, point, angle] = chord, term


@small_kernel
def _harmonic_range(
    equation: Equation,
    sigma: tuple[float, float],
    tau: tuple[float, float],
    peak: float,
    sin_phi: float,
) -> tuple[float, float, float]:
    # The shear path is an ellipse, whose longest chord is its major axis (Pedersen 2.2).
    tilt = sin_phi * sin_phi
    along, across = tau[0] ** 2 + tau[1] ** 2, tilt * (sigma[0] ** 2 + sigma[1] ** 2)
    coupling = tilt * (tau[0] * sigma[0] + tau[1] * sigma[1]) ** 2
    major = (along + across) / 2 + math.sqrt((along - across) ** 2 / 4 + coupling)
    chord, term = 2 * math.sqrt((1 - tilt) * major), peak_term(equation, peak, tilt)
    return effective_range(equation, chord, term, TERM_LIMIT), chord, term
