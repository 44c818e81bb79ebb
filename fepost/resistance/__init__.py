"""S-N curves, design codes and corrections."""

from fepost.resistance.curve import SNCurve
from fepost.resistance.resolve import CurveRules, Resistance, resolve

__all__ = ["CurveRules", "Resistance", "SNCurve", "resolve"]
