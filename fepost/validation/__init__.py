"""The criteria held against fatigue tests, as Pedersen and Backstrom evaluate them."""

from fepost.validation.evaluation import Validation, validate

__all__ = ["Validation", "validate"]
