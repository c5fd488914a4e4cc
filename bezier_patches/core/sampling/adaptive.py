"""Sampling to a tolerance: guess from curvature, then measure and correct until every cell passes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, maxima, offsets, ragged
from ..geometry import Surface
from ..limits import check_face_count
from ..topology import Loops
from .density import REMEDY, loop_densities
from .sampling import Sampling
from .survey import Survey
from .tolerance import Tolerance

#: In these first rounds a loop's samples slide, with this much to spare. Afterwards failing segments are
#: only cut, which costs more faces but cannot undo what passed.
_SLIDING_MARGINS = (1.01, 1.015, 1.025, 1.04)
_MAX_ROUNDS = 40
#: Past this many cells a round is dear, and each slide tends to upset other cells. Starting this much finer saves
#: about a third of the measuring, for up to 5% more faces.
_MANY_CELLS, _HEAD_START = 50_000, 1.035
#: How much a segment may grow, or shrink, in one round.
_LEAST_NEED, _MOST_NEED = 0.8, 4.0


class Guess(NamedTuple):
    """A sampling that has not been measured yet."""

    surface: Surface  # in the camera's space, if there is a camera
    density: Array  # (L, K) of samples along each loop
    counts: Array  # (L,) segments


def sample_to_tolerance(surface: Surface, loops: Loops, tolerance: Tolerance) -> tuple[Sampling, float]:
    """The sampling, and the deviation that it reaches in the tolerance's unit."""
    guess = guess_sampling(surface, loops, tolerance)
    if guess.counts[loops.of].prod(axis=1).sum() > _MANY_CELLS:
        guess = guess._replace(counts=np.rint(_HEAD_START * guess.counts).astype(np.int64))
    return correct_sampling(guess, loops, tolerance)


def guess_sampling(surface: Surface, loops: Loops, tolerance: Tolerance) -> Guess:
    """Predict from curvature how closely each loop must be sampled."""
    if tolerance.camera is not None:
        surface = surface.transformed(tolerance.camera.matrix)
    density = loop_densities(surface, loops, tolerance)
    _check_size(density.mean(axis=1), loops, tolerance)
    return Guess(surface, density, np.rint(density.mean(axis=1)).astype(np.int64))


def correct_sampling(guess: Guess, loops: Loops, tolerance: Tolerance) -> tuple[Sampling, float]:
    """Slide and add samples until every cell passes. Gives the sampling and its deviation."""
    surface, density, counts = guess
    parameters = parameters_for(density, counts, loops.symmetric)

    errors = np.zeros(len(surface))
    changed = np.ones(len(surface), bool)
    sampling = Sampling.along_loops(loops, counts, parameters)
    for attempt in range(_MAX_ROUNDS):
        survey = Survey(surface, sampling, np.flatnonzero(changed), tolerance)
        errors[changed] = survey.worst[changed]
        needs = _loop_needs(survey, loops, counts, changed)
        failing = np.maximum.reduceat(needs, offsets(counts)[:-1]) > 1
        if not failing.any():
            return sampling, float(errors.max()) * tolerance.amount
        needs = np.clip(needs, _LEAST_NEED, _MOST_NEED)
        if attempt < len(_SLIDING_MARGINS):
            needs = np.where(failing.repeat(counts), needs * _SLIDING_MARGINS[attempt], 1)
        else:
            needs = np.ceil(needs)
        finer = np.maximum(np.ceil(np.add.reduceat(needs, offsets(counts)[:-1]) - 1e-9), counts).astype(np.int64)
        _check_size(finer, loops, tolerance)
        moved = _spread(counts, parameters, needs, finer, loops.symmetric)
        moved[~failing.repeat(finer + 1)] = parameters[~failing.repeat(counts + 1)]
        counts, parameters = finer, moved
        sampling = Sampling.along_loops(loops, counts, parameters)
        changed = failing[loops.of[:, 0]] | failing[loops.of[:, 1]]
    raise ValueError(f"the tolerance {tolerance.amount:g} is finer than the coordinates can hold: {REMEDY}")


def parameters_for(density: Array, counts: Array, symmetric: Array) -> Array:
    """`counts[k] + 1` sample parameters for each row of densities (L, K), laid end to end."""
    bins = density.shape[1]
    edges = np.tile(np.arange(bins + 1) / bins, len(counts))
    return _spread(np.full(len(counts), bins), edges, density.reshape(-1), counts, symmetric)


def _check_size(counts: Array, loops: Loops, tolerance: Tolerance) -> None:
    check_face_count(counts[loops.of].prod(axis=1, dtype=np.float64).sum() * (1 + tolerance.triangles), REMEDY)


def _loop_needs(survey: Survey, loops: Loops, counts: Array, measured: Array) -> Array:
    """The greatest need of each segment of each loop. A patch that was not measured gives no room to grow."""
    direction, place = ragged(np.diff(survey.starts))
    loop = loops.of.reshape(-1)[direction]
    first, mirrored = offsets(counts), counts[loop] - 1 - place
    needs = np.where(measured[direction // 2], survey.needs, 1 / _SLIDING_MARGINS[0])
    backward = loops.backward.reshape(-1)[direction]
    both = loops.symmetric[loop]
    segments = np.concatenate([first[loop] + np.where(backward, mirrored, place), (first[loop] + mirrored)[both]])
    return maxima(segments, np.concatenate([needs, needs[both]]), first[-1])


def _spread(counts: Array, parameters: Array, needs: Array, wanted: Array, symmetric: Array) -> Array:
    """New parameters, `wanted[k] + 1` for loop k, that share out evenly the needs of its `counts[k]` segments."""
    first = offsets(counts)
    loop, place = ragged(wanted + 1)
    running = np.concatenate([[0], np.cumsum(needs / np.add.reduceat(needs, first[:-1]).repeat(counts))])
    target = running[first[loop]] + place / wanted[loop] * np.diff(running[first])[loop]
    segment = np.clip(np.searchsorted(running, target, "right") - 1, first[loop], first[loop + 1] - 1)
    share = (target - running[segment]) / (running[segment + 1] - running[segment])
    spread = parameters[segment + loop] * (1 - share) + parameters[segment + loop + 1] * share
    spread[place == 0], spread[place == wanted[loop]] = 0, 1
    mirror = np.arange(len(loop)) + wanted[loop] - 2 * place
    return np.where(symmetric[loop], (spread + 1 - spread[mirror]) / 2, spread)
