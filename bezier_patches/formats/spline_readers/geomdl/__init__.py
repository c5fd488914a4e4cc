"""The JSON of NURBS-Python in; its surfaces out, as patches and with their trims."""

from .reader import claims, parse

__all__ = ["claims", "parse"]
