"""The charts of cylinders, cones, spheres and tori: exact rational spans, which end where the face's circles do."""

from __future__ import annotations

from math import acos, ceil, pi, tan, tau

import numpy as np

from ...arrays import Array
from ...splines import Cone, Frame, Torus, revolved_arcs, unit_arcs
from ...trimming import Piecewise, Pole
from ..arcs import Unfit
from .charts import Chart

#: The widest span in radians, a little over a quarter
_WIDEST = 1.65
#: Samples that leave no wider gap than this in radians may go right round.
_GAP = 0.4
#: An edge that is not a parallel or a meridian keeps this far from a sphere's pole, as the sine of the latitude.
_POLAR = 0.9
_AXES = np.array([(x, y, z) for x in (0, 1) for y in (-1, 0, 1) for z in (-1, 0, 1) if (x, y, z) > (0, 0, 0)], float)


def cone_chart(cone: Cone, samples: Array) -> Chart:
    """For a boundary with these samples (A, K, 3)."""
    frame, radius, slope = cone.frame, cone.radius, tan(cone.angle)
    angles, radii, heights = _polar(frame, samples)
    if radius + slope * heights.mean() < 0:
        radius, slope = -radius, -slope
    ends, poles = np.array([heights.min(), heights.max()]), []
    if slope and (radii.min() < 1e-3 * radii.max() or round(_steps(angles).sum() / tau) % 2):
        ends[int(slope < 0)] = apex = -radius / slope
        poles = [Pole(1, apex, frame.origin + apex * frame.axes[2])]
    if not ends[1] > ends[0]:
        raise Unfit("it has no height")
    breaks = _round_breaks(angles, np.ptp(heights, axis=1) < 1e-4 * np.ptp(ends), radii > 1e-3 * radii.max())

    def locate(points: Array, _: Array | None) -> tuple[Array, Array]:
        angles, radii, heights = _polar(frame, points)
        off = (radii - radius - slope * heights) / (1 + slope * slope)
        return np.column_stack([_rational(angles, breaks), heights + slope * off]), np.abs(off) * np.hypot(1, slope)

    profile = np.column_stack([radius + slope * ends, ends, (1, 1)])
    profile[:, 0] *= profile[:, 0] > 1e-12 * profile[:, 0].max()
    return Chart(Piecewise(*revolved_arcs(frame, profile[None], breaks, ends)), locate, (True, False), poles)


def torus_chart(torus: Torus, samples: Array) -> Chart:
    """Likewise. A sphere is a torus with no major radius."""
    frame, major, minor = torus.frame if torus.major else _sphere_frame(torus, samples), torus.major, abs(torus.minor)
    angles, radii, heights = _polar(frame, samples)
    major = min((major, -major), key=lambda each: round(np.abs(np.hypot(radii - each, heights) / minor - 1).sum(), 4))
    if major <= -minor:
        major = -major
    turns, sound = np.arctan2(heights, radii - major), radii > 1e-3 * radii.max(initial=0)
    parallels = np.ptp(np.unwrap(turns), axis=1) < 1e-4
    breaks_u, poles = _round_breaks(angles, parallels, sound), []
    meridians = np.abs(_steps(angles) * sound[:, 1:] * sound[:, :-1]).sum(axis=1) < 1e-4
    if closed := major > minor * (1 + 1e-6):
        breaks_v = _round_breaks(turns, meridians, np.ones_like(sound))
    else:
        limit = acos(max(-major / minor, -1))
        stops = [*turns[meridians][:, [0, -1]].ravel(), turns.min(initial=limit), turns.max(initial=-limit)]
        breaks_v = _breaks(-limit, limit, np.array(stops))
        poles = [Pole(1, v, frame.origin + minor * np.sin(v) * frame.axes[2]) for v in (-limit, limit)]

    def locate(points: Array, _: Array | None) -> tuple[Array, Array]:
        angles, radii, heights = _polar(frame, points)
        turns = np.arctan2(heights, radii - major)
        along = _rational(turns if closed else turns.clip(breaks_v[0], breaks_v[-1] - 1e-14), breaks_v)
        return np.column_stack([_rational(angles, breaks_u), along]), np.abs(np.hypot(radii - major, heights) - minor)

    profile = unit_arcs(breaks_v) @ np.array([(minor, 0, 0), (0, minor, 0), (major, 0, 1)])
    if not closed:
        profile[0, 0, 0] = profile[-1, -1, 0] = 0
    return Chart(Piecewise(*revolved_arcs(frame, profile, breaks_u, breaks_v)), locate, (True, closed), poles)


def _polar(frame: Frame, points: Array) -> tuple[Array, Array, Array]:
    """The angles, radii and heights of points (..., 3)."""
    local = frame.local(points)
    return np.arctan2(local[..., 1], local[..., 0]), np.hypot(local[..., 0], local[..., 1]), local[..., 2]


def _steps(angles: Array) -> Array:
    return (np.diff(angles) + pi) % tau - pi


def _sphere_frame(sphere: Torus, samples: Array) -> Frame:
    """The file's own, unless an edge passes a pole obliquely or without a vertex, where its longitude would race."""
    angles, radii, heights = _polar(sphere.frame, samples)
    sound = radii > 1e-3 * abs(sphere.minor)
    oblique = (np.abs(_steps(angles)) * sound[:, 1:] * sound[:, :-1]).sum(axis=1) > 1e-3
    oblique = (oblique | ~sound[:, 1:-1].all(axis=1)) & (np.ptp(heights, axis=1) > 1e-4 * abs(sphere.minor))
    if not (np.abs(heights[oblique]) > _POLAR * abs(sphere.minor)).any():
        return sphere.frame
    axes = _AXES / np.linalg.norm(_AXES, axis=1, keepdims=True) @ sphere.frame.axes
    axis = axes[np.abs((samples.reshape(-1, 3) - sphere.frame.origin) @ axes.T).max(axis=0).argmin()]
    return Frame.of(sphere.frame.origin, axis, np.eye(3)[np.abs(axis).argmin()])


def _round_breaks(angles: Array, circles: Array, sound: Array) -> Array:
    """A turn of breaks for arcs at the `sound` ones of these angles (A, K), of which some are `circles` (A,)."""
    if not sound.any():
        return np.linspace(0, tau, 5)
    ordered = np.sort(angles[sound] % tau)
    gaps = np.diff(ordered, append=ordered[0] + tau)
    widest = int(gaps.argmax())
    chosen = circles if circles.any() else ~circles
    stops = angles[chosen][:, [0, -1]][sound[chosen][:, [0, -1]]]
    if gaps[widest] > _GAP or not len(stops):
        stops = np.concatenate([ordered[[(widest + 1) % len(ordered), widest]], stops])
    return _breaks(stops[0], stops[0] + tau, stops[0] + (stops - stops[0]) % tau)


def _breaks(start: float, stop: float, stops: Array) -> Array:
    """From one angle to another, each time to the farthest of the `stops` that is within reach."""
    ahead, breaks = [*sorted(each for each in stops.tolist() if start + 1e-3 < each < stop - 1e-3), stop], [start]
    while ahead:
        target = max((each for each in ahead if each - breaks[-1] <= _WIDEST), default=ahead[0])
        count, last = ceil((target - breaks[-1]) / _WIDEST), breaks[-1]
        breaks += [last + (target - last) * k / count for k in range(1, count)] + [target]
        ahead = [each for each in ahead if each > target + 1e-3 or each == stop > target]
    return np.array(breaks)


def _rational(angles: Array, breaks: Array) -> Array:
    """The parameters at which the rational arcs between the breaks reach the angles."""
    angles = breaks[0] + (angles - breaks[0]) % tau
    span = breaks[1:-1].searchsorted(angles)
    middle, half = (breaks[span + 1] + breaks[span]) / 2, (breaks[span + 1] - breaks[span]) / 2
    return middle + half * np.tan((angles - middle) / 2) / np.tan(half / 2)
