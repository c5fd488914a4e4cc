"""A GoTools file in; its surfaces and bounded faces out, as patches."""

from .reader import claims, parse

__all__ = ["claims", "parse"]
