"""Epidemic models with infection age, vaccination and delays. See docs/python.md."""

from .analysis import Analysis, analyse
from .data.fitting import fit
from .errors import AccuracyWarning, InputError
from .planning.comparison import compare
from .planning.interventions import cost_of_delay, sweep
from .planning.uncertainty import ensemble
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
    "compare",
    "cost_of_delay",
    "ensemble",
    "fit",
    "hopf_points",
    "r0_map",
    "simulate",
    "sweep",
]
