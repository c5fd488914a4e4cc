"""Curves in space as a loop in a surface's parameters."""

from __future__ import annotations

from ..arrays import Array
from .loops import Loop, outline
from .piecewise import Piecewise


def project(surface: Piecewise, curves: list[Array], tolerance: float) -> Loop:
    return outline(surface)
