"""Epidemic models with infection age, vaccination and delays. See docs/python.md."""

from .analysis import Analysis, analyse
from .errors import AccuracyWarning, InputError
from .scenario import Scenario
from .simulation import Result, simulate
from .stability.hopf import hopf_points
from .thresholds import r0_map

__all__ = [
    "AccuracyWarning",
    "Analysis",
    "InputError",
    "Result",
    "Scenario",
    "analyse",
    "hopf_points",
    "r0_map",
    "simulate",
]
