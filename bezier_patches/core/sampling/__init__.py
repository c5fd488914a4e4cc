"""A surface, its loops and a tolerance in; the parameters at which to sample each patch out.

A cell lies between neighbouring samples, and its deviation is its distance from the surface. `density` guesses
how close samples must be, `survey` measures the cells (`screening` settles the easy ones), and `adaptive` corrects.
"""

from .adaptive import correct_sampling, guess_sampling, parameters_for, sample_to_tolerance
from .density import FASTEST_TURN, REMEDY, own_densities
from .deviation import ALONG, CLOSE_ENOUGH, line_peaks, triangle_peaks, with_margin
from .projection import Charts, project
from .sampling import Sampling
from .spans import SMALL_SPAN, Reach
from .survey import FOLD_TURN, FOLD_WIDTH
from .tolerance import Camera, Tolerance

__all__ = [
    "ALONG",
    "CLOSE_ENOUGH",
    "FASTEST_TURN",
    "FOLD_TURN",
    "FOLD_WIDTH",
    "REMEDY",
    "SMALL_SPAN",
    "Camera",
    "Charts",
    "Reach",
    "Sampling",
    "Tolerance",
    "correct_sampling",
    "guess_sampling",
    "line_peaks",
    "own_densities",
    "parameters_for",
    "project",
    "sample_to_tolerance",
    "triangle_peaks",
    "with_margin",
]
