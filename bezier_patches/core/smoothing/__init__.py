"""A control net in; moves of its vertices out, which make its seams smooth or keep them so.

A seam is G1 where (1 - ratio) A + ratio B = shear T, with A and B the derivatives into its two patches and T the one
along it. The ratio and the shear along a seam are its connection. Once that is chosen, smoothness is a set of linear
constraints on the vertices. A handle is a point beside a seam or a pole, and its anchor is the point on it.
"""

from .carrying import Carrier
from .constraints import Constraints
from .seams import Mirror
from .smooth import smooth_seams
from .survey import Survey

__all__ = ["Carrier", "Constraints", "Mirror", "Survey", "smooth_seams"]
