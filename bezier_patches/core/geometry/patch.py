"""One Bézier patch, and the checks that make an array a control net."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, blocks
from ..checks import as_floats, check_numbers, check_type, check_whole
from ..limits import MAX_DEGREE
from . import bernstein
from .curvature import curvatures
from .evaluation import derivatives
from .normals import points_and_normals
from .weights import first_vanishing, is_rational

Direction = Literal["u", "v"]


class NetError(ValueError):
    """A control net that makes no patch. `patch` is its index and `cause` says why."""

    def __init__(self, patch: int, cause: str) -> None:
        super().__init__(f"patch {patch}: {cause}")
        self.patch = patch
        self.cause = cause


def check_shape(shape: tuple[int, ...], patch: int) -> None:
    if len(shape) != 3 or shape[2] not in (3, 4):
        raise NetError(patch, f"expected a net shaped (m + 1, n + 1, 3 or 4), found {shape}")
    if not all(2 <= size <= MAX_DEGREE + 1 for size in shape[:2]):
        raise NetError(patch, f"expected degrees from 1 to {MAX_DEGREE}, found {shape[0] - 1} x {shape[1] - 1}")


def check_nets(nets: Array, patches: Array) -> None:
    """Raise NetError unless the nets (B, m + 1, n + 1, D), of the given indices, all make patches."""
    check_shape(nets.shape[1:], int(patches[0]))
    if not np.isfinite(nets).all():
        first = np.isfinite(nets).all(axis=(1, 2, 3)).argmin()
        raise NetError(int(patches[first]), "expected finite coordinates, found NaN or infinity")
    if is_rational(nets) and (vanishing := first_vanishing(nets[..., 3])) is not None:
        raise NetError(
            int(patches[vanishing]),
            "expected a weight function that keeps its sign, found one that vanishes on the patch",
        )


class Patch:
    """A tensor-product Bézier patch over the unit square.

    `points` is the read-only control net: (m + 1, n + 1, 3), or (m + 1, n + 1, 4) for the homogeneous
    points (wx, wy, wz, w) of a rational patch. In `points[i, j]`, i runs along u and j along v.
    Parameters are scalars or arrays that broadcast against each other.
    """

    def __init__(self, points: ArrayLike) -> None:
        self.points: Array = np.array(as_floats(points, "a control net"))
        check_nets(self.points[None], np.zeros(1, int))
        self.points.flags.writeable = False

    def __repr__(self) -> str:
        return f"<Patch of degree {self.degrees[0]} x {self.degrees[1]}{', rational' if self.rational else ''}>"

    @property
    def degrees(self) -> tuple[int, int]:
        return self.points.shape[0] - 1, self.points.shape[1] - 1

    @property
    def rational(self) -> bool:
        return is_rational(self.points)

    def evaluate(self, u: ArrayLike, v: ArrayLike) -> Array:
        """Points: (..., 3)."""
        return self._sample(u, v, 3, lambda net, s, t: derivatives(net, s, t, 0)[0])

    def derivatives(self, u: ArrayLike, v: ArrayLike) -> tuple[Array, Array]:
        """The partial derivatives along u and along v: each (..., 3)."""
        both = self._sample(u, v, 6, lambda net, s, t: np.concatenate(derivatives(net, s, t, 1)[1:]))
        return both[..., :3], both[..., 3:]

    def normal(self, u: ArrayLike, v: ArrayLike) -> Array:
        """Unit normals along Su x Sv, or their limit from inside where that vanishes: (..., 3)."""
        return self._sample(u, v, 3, lambda *at: points_and_normals(*at)[1])

    def curvature(self, u: ArrayLike, v: ArrayLike) -> tuple[Array, Array]:
        """Gaussian and mean curvature. The mean is positive where the patch bends away from its normal."""
        both = self._sample(u, v, 2, curvatures)
        return both[..., 0], both[..., 1]

    def de_casteljau(self, u: float, v: float) -> list[Array]:
        """The nets of repeated bilinear interpolation, from `points` down to one point, shaped (1, 1, D).

        Once a direction has one point left, the other goes on alone. A rational patch's levels are homogeneous.
        """
        check_numbers(u=u, v=v)
        u, v, levels = float(u), float(v), [self.points]
        for _ in range(max(self.degrees)):
            net = levels[-1]
            net = (1 - u) * net[:-1] + u * net[1:] if net.shape[0] > 1 else net
            levels.append((1 - v) * net[:, :-1] + v * net[:, 1:] if net.shape[1] > 1 else net)
        return levels

    def isocurve(self, *, u: float | None = None, v: float | None = None) -> Array:
        """The control points of the curve on which u, or v, has the given value."""
        if (u is None) == (v is None):
            raise ValueError("an isocurve needs either u or v")
        axis = int(u is None)
        weights = bernstein.basis(self.degrees[axis], as_floats([u, v][axis], "uv"[axis]))  # type: ignore[arg-type]
        return np.tensordot(weights, self.points, (0, axis))

    def split(self, direction: Direction, at: float = 0.5) -> tuple[Patch, Patch]:
        """The parts before and after a value of u or v."""
        check_type(direction, str, "'u' or 'v' as the direction")
        check_numbers(at=at)
        if direction not in ("u", "v") or not 0 < at < 1:
            raise ValueError(f"expected 'u' or 'v' and a value between 0 and 1, found {direction!r} and {at}")
        before, after = bernstein.split(self.points, at, "uv".index(direction))
        return Patch(before), Patch(after)

    def elevate(self, degree_u: int, degree_v: int) -> Patch:
        """The same surface at higher degrees."""
        check_whole(degree_u=degree_u, degree_v=degree_v)
        m, n = self.degrees
        if not (m <= degree_u <= MAX_DEGREE and n <= degree_v <= MAX_DEGREE):
            raise ValueError(f"expected degrees from {m} x {n} up to {MAX_DEGREE}, found {degree_u} x {degree_v}")
        return Patch(bernstein.elevate(bernstein.elevate(self.points, degree_u, 0), degree_v, 1))

    def _sample(self, u: ArrayLike, v: ArrayLike, width: int, planar: Callable[..., Array]) -> Array:
        us, vs = np.broadcast_arrays(as_floats(u, "u"), as_floats(v, "v"))
        flat_u, flat_v = us.reshape(1, -1), vs.reshape(1, -1)
        out = np.empty((us.size, width))
        for part in blocks(us.size):
            out[part] = planar(self.points[None], flat_u[:, part], flat_v[:, part])[:, 0].T
        return out.reshape(*us.shape, width)
