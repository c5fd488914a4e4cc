"""A first guess at how densely each edge loop must be sampled, from the surface's curvature.

With L, M, N the second fundamental form, a cell of parameter size (h, k) has its edges A = L h² / 8
and C = N k² / 8 from the surface, and the worse of its diagonals |A + C| + |M| h k / 4. Each loop's
density of samples is a step function, and the steps are chosen to give the fewest cells in all with
none of these past the tolerance.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Array, cross, dot, maxima, norm, unit
from ..geometry import Surface, batches_of, derivatives
from ..limits import MAX_FACES, check_face_count
from ..topology import Loops
from .tolerance import Tolerance

REMEDY = "raise the tolerance or the angle"
#: The fastest turn of the normal that an angle limit follows, in radians for each unit of parameter.
FASTEST_TURN = 128.0
#: For loops, and for patches by themselves, which settle sooner
_BALANCING_ROUNDS, _OWN_ROUNDS = 20, 10
_MOST_PROBES = 1e6
_SPARSEST = 0.05
#: Aim this far under the tolerance, since the model holds only for small cells.
_AIM = 0.98
#: And further for a patch's own grid: the triangles that stitch it to its sides are skewed, and mending one adds two.
_OWN_AIM = 0.97


class Bending(NamedTuple):
    """A, C and the twist term for h = k = 1, in tolerances, at the middle of each bin: each (K, K, P)."""

    along_u: Array
    along_v: Array
    twist: Array


def own_densities(surface: Surface, least: Array, tolerance: Tolerance) -> Array:
    """The same (P, 2, K) for each patch by itself, with at least (P, 2) segments and each cell's better diagonal."""
    no = np.zeros(least.shape, bool)
    alone = Loops(np.arange(least.size).reshape(-1, 2), no, no.reshape(-1), least.reshape(-1), no[:, 0], no[:, 0])
    aimed = replace(tolerance, amount=tolerance.amount * _OWN_AIM)
    return loop_densities(surface, alone, aimed, choice=True).reshape(len(surface), 2, -1)


def loop_densities(surface: Surface, loops: Loops, tolerance: Tolerance, *, choice: bool = False) -> Array:
    """Segments per unit of parameter in each of K equal bins: (L, K). Each loop's mean is a whole number."""
    most = max(3, int(np.sqrt(_MOST_PROBES / len(surface))))
    simple = surface.degrees.max() <= (7 if choice else 3) and not surface.rational
    bins = min(most, (8 if choice else 12) if simple else max(24, 2 * surface.degrees.max()))
    problem = _Problem(surface, loops, tolerance, bins, choice)
    density = problem.first_guess()
    # A step that spans many segments follows the curvature badly, and a fine mesh is worth more probes.
    if (finer := min(most, int(np.median(density.mean(axis=1)) / 2), 64)) > 1.5 * bins:
        problem = _Problem(surface, loops, tolerance, finer, choice)
        density = problem.first_guess()
    return problem.rounded(problem.balanced(density))


def _probe(surface: Surface, tolerance: Tolerance, bins: int) -> tuple[Bending, Array]:
    """The bending, and the densities (2, K, P) that the sides' own curvature and the angle demand."""
    t = np.concatenate([[0], (np.arange(bins) + 0.5) / bins, [1]])[None]
    fields = np.empty((3, bins, bins, len(surface)))
    least = np.empty((len(surface), 2, bins))
    for where, nets in batches_of(surface).blocks(np.arange(len(surface)), t.size**2):
        points, du, dv, duu, duv, dvv = derivatives(nets, t, t, 2, grid=True)
        allowed = np.maximum(8 * _AIM * tolerance.at(points), 1e-30 * surface.diagonal + TINY)
        normal = unit(cross(du, dv))
        uu, uv, vv = dot(duu, normal), dot(duv, normal), dot(dvv, normal)
        fields[..., where] = (np.stack([uu, vv, 2 * np.abs(uv)]) / allowed)[..., 1:-1, 1:-1].transpose(0, 2, 3, 1)
        on_u, on_v = np.s_[..., 1:-1, :: bins + 1], np.s_[..., :: bins + 1, 1:-1]
        least[where, 0] = np.sqrt((norm(cross(duu[on_u], unit(du[on_u]))) / allowed[on_u]).max(axis=2))
        least[where, 1] = np.sqrt((norm(cross(dvv[on_v], unit(dv[on_v]))) / allowed[on_v]).max(axis=1))
        if tolerance.angle is not None:
            # Weingarten's equations give the normal's derivatives, of length |L Sv - M Su| / area and so on.
            area = np.maximum(norm(cross(du, dv)), 1e-9 * (dot(du, du) + dot(dv, dv)) + TINY)
            turn_u, turn_v = norm(uu * dv - uv * du) / area, norm(uv * dv - vv * du) / area
            turn = np.stack([turn_u[:, 1:-1, 1:-1].max(axis=2), turn_v[:, 1:-1, 1:-1].max(axis=1)], axis=1)
            least[where] = np.maximum(least[where], np.minimum(turn, FASTEST_TURN / 8) / max(tolerance.angle, 1e-30))
    return Bending(*fields), least.transpose(1, 2, 0)


class _Problem:
    """Minimise the sum over patches of (mean density in u) x (mean density in v)."""

    def __init__(self, surface: Surface, loops: Loops, tolerance: Tolerance, bins: int, choice: bool) -> None:
        self._loops, self._shape, self._choice = loops, (len(loops.minimum), bins), choice
        self._bending, least = _probe(surface, tolerance, bins)
        steps = np.where(loops.backward[..., None], np.arange(bins)[::-1], np.arange(bins))
        #: (2, K, P) places in the flattened densities. Patches come last, since NumPy is slow along short rows.
        self._bins = np.ascontiguousarray((loops.of[..., None] * bins + steps).transpose(1, 2, 0))
        self._least = np.maximum(self._largest(least), _SPARSEST)

    def _largest(self, values: Array) -> Array:
        largest = maxima(self._bins.reshape(-1), values.reshape(-1), self._shape[0] * self._shape[1])
        largest = largest.reshape(self._shape)
        return np.where(self._loops.symmetric[:, None], np.maximum(largest, largest[:, ::-1]), largest)

    @cached_property
    def _terms(self) -> tuple[Array, Array, Array, Array, Array]:
        """|A|, |C|, half the twist, the sign of A C, and by how much the error can peak inside a triangle.

        The last is `triangle_peaks` for the better diagonal, 4 A C / (4 A C - twist²), whatever the cell's size.
        """
        a, c, half = self._bending.along_u, self._bending.along_v, self._bending.twist / 2
        product, rise = a * c, np.zeros_like(a)
        if self._choice:
            np.divide(half * half, product - half * half, out=rise, where=product > 1.000001 * half * half)
        terms = np.stack([np.abs(a), np.abs(c), half, np.copysign(1, product), rise])
        a, c, half, sign, rise = terms.astype(np.float32) if self._choice else terms
        return a, c, half, sign, rise

    def _errors(self, density: Array) -> tuple[Array, Array, Array, Array]:
        """The error of a cell at each probe (K, K, P), and its parts: along u, along v, and half the twist."""
        a, c, half, sign, rise = self._terms
        size = (1 / density).astype(a.dtype, copy=False).take(self._bins)
        h, k = size[0, :, None], size[1]
        a, c, half = a * (h * h), c * (k * k), half * h * k
        diagonal = np.abs(a + sign * c)
        if self._choice:
            diagonal = np.abs(diagonal - 2 * half)
            diagonal += diagonal * rise * (half < np.minimum(a, c))
        else:
            diagonal += 2 * half
        return np.maximum(diagonal, np.maximum(a, c), out=diagonal), a, c, half

    def _worst(self, error: Array) -> Array:
        return self._largest(np.stack([error.max(axis=1), error.max(axis=0)]).astype(np.float64))

    def first_guess(self) -> Array:
        """Half of the tolerance for each direction. A hopeless request is refused here, before anything overflows."""
        bent = [(np.abs(self._bending[d]) + self._bending.twist / 2).max(axis=1 - d) for d in (0, 1)]
        density = np.maximum(self._largest(np.sqrt(2 * np.stack(bent))), self._least)
        if not (cells := np.maximum(density.mean(axis=1), 1)[self._loops.of].prod(axis=1).sum()) < 8 * MAX_FACES:
            check_face_count(cells, REMEDY)
        return density

    def balanced(self, density: Array) -> Array:
        """Densities at which one more segment removes as much error in every bin as it costs in cells.

        Each probe has a Lagrange multiplier, which grows while the probe is past the tolerance.
        """
        loops, like = self._loops, self._terms[0]
        counts = np.maximum(density.mean(axis=1), 1)[loops.of]
        multiplier = np.full_like(like, 2 * counts.prod(axis=1) / self._shape[1] ** 2)
        tiny = max(TINY, float(np.finfo(like.dtype).tiny))
        for _ in range(_OWN_ROUNDS if self._choice else _BALANCING_ROUNDS):
            error, a, c, half = self._errors(density)
            multiplier *= np.clip(error, 0.5, 2)
            force = multiplier * error
            a += half
            on_u = force * (a / (a + c + half + tiny))  # by the share of the error that a finer u would remove
            pull = np.stack([on_u.sum(axis=1), (force - on_u).sum(axis=0)])
            gain = np.bincount(self._bins.reshape(-1), pull.reshape(-1), density.size).reshape(self._shape)
            across = np.maximum(density.mean(axis=1), 1)[loops.of[:, ::-1]]
            cost = np.bincount(loops.of.reshape(-1), across.reshape(-1))[:, None] * density / self._shape[1]
            density = np.maximum(density * np.sqrt(np.sqrt(np.clip(gain / cost, 0.1, 10))), self._least)
        return density

    def _tightened(self, density: Array, free: Array) -> Array:
        """Move the free loops' bins until the worst probe of each is at the tolerance."""
        for floor in (0.7, 0.7, 0.7, 1.0):
            worst = np.maximum(self._worst(self._errors(density)[0]), floor)
            density = np.where(free[:, None], np.maximum(density * np.sqrt(worst), self._least), density)
        return density

    def rounded(self, density: Array) -> Array:
        """Round up to whole segments, some loops at a time, so that the others can use the slack."""
        free = np.ones(len(density), bool)
        for waste in (0.25, 0.5, np.inf):
            density = self._tightened(density, free)
            mean = density.mean(axis=1)
            whole = np.maximum(np.ceil(mean - 0.02), self._loops.minimum)
            chosen = free & (whole - mean <= waste)
            density[chosen] *= (whole / mean)[chosen, None]
            free &= ~chosen
        return density
