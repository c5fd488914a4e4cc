"""Faces that have boundaries of their own: trimmed and bounded surfaces, bounded planes, and whole surfaces."""

from __future__ import annotations

from collections.abc import Sequence
from math import pi, tau
from typing import NamedTuple

import numpy as np

from ....core.faces import Face
from ....core.geometry import cartesian
from ....core.splines import Torus, angular
from ....core.trimming import Piecewise, outline
from .boundaries import loops_in_space, outline_in_space, trim_of
from .file import Entity, File
from .geometry import ON_SURFACE, PLANE, Curve, Curves, Mover, Surface, Surfaces

_BOUNDARY, BOUNDED, TRIMMED, ASSOCIATIVITY = 141, 143, 144, 402
#: The form of an associativity that gives a plane its holes
PERFORATED = 9
_REVERSED = 2


class _Boundary(NamedTuple):
    """Either form may be missing."""

    in_parameters: Sequence[Curve]
    in_space: Sequence[Curve]


class Trimmer:
    def __init__(self, file: File, curves: Curves, surfaces: Surfaces, mover: Mover) -> None:
        self._file, self._curves, self._surfaces, self._mover = file, curves, surfaces, mover

    def face(self, entity: Entity) -> Face:
        file = self._file
        if entity.kind == TRIMMED:
            base, outer = file.at(entity, 1), [4] if entity.whole(4) else []
            members = [file.at(entity, k) for k in (*outer, *range(5, 5 + entity.count(3)))]
        elif entity.kind == BOUNDED:
            base, outer = file.at(entity, 2), [4] if entity.count(3) else []
            members = [file.at(entity, 4 + k) for k in range(entity.count(3))]
        elif entity.kind == ASSOCIATIVITY:
            base, outer = file.at(entity, 3, PLANE), []
            members = [file.at(entity, 4 + k, PLANE) for k in range(entity.count(2))]
        else:
            return self._bounded(entity, [], False)
        return self._mover.face(self._bounded(base, members, bool(outer)), entity)

    def _bounded(self, base: Entity, members: list[Entity], has_outer: bool) -> Face:
        surface = self._surfaces.of(base)
        if base.kind == PLANE and not has_outer and base.whole(5):
            members, has_outer = [base, *members], True
        boundaries = [self._boundary(member, surface) for member in members]
        lacking = not all(boundary.in_space for boundary in boundaries)
        if not has_outer and not isinstance(surface.shape, Piecewise | Torus):
            raise ValueError(f"expected a boundary around {base}, which has no end, found none")
        if not boundaries:
            return Face(surface.shape)
        if not isinstance(surface.shape, Piecewise) and (lacking or not has_outer):
            return _on_sheet(surface, boundaries, has_outer)
        if isinstance(surface.shape, Piecewise) and not has_outer:
            self._file.reserve_segments(2 * (len(surface.shape.breaks_u) + len(surface.shape.breaks_v)), base)
        return _face(surface, boundaries, has_outer)

    def _boundary(self, entity: Entity, surface: Surface) -> _Boundary:
        """A fault in one form does not matter if the other serves."""
        file, backward = self._file, set()
        if entity.kind == ON_SURFACE:
            in_parameters, in_space = [3], [4]
        elif entity.kind == _BOUNDARY:
            in_parameters, in_space, at = [], [], 5
            for _ in range(entity.count(4)):
                in_space.append(at)
                backward |= {at} if entity.whole(at + 1) == _REVERSED else set()
                in_parameters += range(at + 3, at := at + 3 + entity.count(at + 2))
                file.reserve_segments(at - in_space[-1], entity)
        elif entity.kind == PLANE:
            in_parameters, in_space = [], [5]
        else:
            return _Boundary([], self._curves.pieces(entity))
        forms: list[list[Curve]] = []
        fault = ValueError(f"expected a curve that can be used in {entity}, found none")
        for places in (in_parameters if surface.charted else [], in_space):
            forms.append([])
            try:
                for k in filter(entity.whole, places):
                    pieces = self._curves.pieces(file.at(entity, k))
                    forms[-1] += [piece.reversed() for piece in pieces[::-1]] if k in backward else pieces
            except ValueError as error:
                forms[-1], fault = [], error
        if not any(forms):
            raise fault
        matrix = file.matrix(entity)
        return _Boundary(forms[0], [piece.moved(matrix) for piece in forms[1]])


def _face(surface: Surface, boundaries: list[_Boundary], has_outer: bool) -> Face:
    shape = surface.shape
    if isinstance(shape, Piecewise) and all(boundary.in_parameters for boundary in boundaries):
        trims = [trim for each in boundaries if (trim := trim_of(each.in_parameters, surface, each.in_space))]
        if len(trims) == len(boundaries):
            return Face(shape, trims=trims if has_outer else [outline(shape), *trims])
    if not all(boundary.in_space for boundary in boundaries):
        raise ValueError("expected boundaries that are all in space or all within the surface's domain, found others")
    loops = [loop for boundary in boundaries for loop in loops_in_space(boundary.in_space)]
    if isinstance(shape, Piecewise) and not has_outer:
        loops.insert(0, outline_in_space(shape))
    elif not loops:
        raise ValueError("expected a boundary around an area, found only a point")
    return Face(shape, loops, directed=False)


def _on_sheet(surface: Surface, boundaries: list[_Boundary], has_outer: bool) -> Face:
    """An analytic surface as nets, for boundaries that are only in its parameters, or that are only holes."""
    shape = surface.shape
    assert not isinstance(shape, Piecewise)
    turning = angular(shape)
    whole = ((0, tau), (0, tau) if isinstance(shape, Torus) and shape.major else (-pi / 2, pi / 2))
    if all(boundary.in_space for boundary in boundaries) or not all(each.in_parameters for each in boundaries):
        if isinstance(shape, Torus):
            boundaries = [_Boundary([], each.in_space) for each in boundaries]
            return _face(Surface(Piecewise(*shape.sheet(*whole))), boundaries, has_outer)
        return _face(surface, boundaries, has_outer)
    # The standard has angles in degrees. On a torus its u turns about the tube, and its v turns backward.
    matrix = np.diag([*(pi / 180 if each else 1 for each in turning), 1, 1])
    if isinstance(shape, Torus) and shape.major:
        matrix = np.array([[0, -pi / 180, 0, tau], [pi / 180, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
    boundaries = [_Boundary([piece.moved(matrix) for piece in each.in_parameters], []) for each in boundaries]
    hull = np.concatenate([cartesian(piece.segments).reshape(-1, 3) for piece in boundaries[0].in_parameters])
    low, high = hull.min(axis=0), hull.max(axis=0)
    u, v = ((low[k], min(high[k], low[k] + tau) if turning[k] else high[k]) for k in (0, 1)) if has_outer else whole
    return _face(Surface(Piecewise(*shape.sheet(u, v)), turning), boundaries, has_outer)
