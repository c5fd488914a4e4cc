"""A RenderMan scene in; its patches out, each where the scene places it."""

from .reader import claims, parse

__all__ = ["claims", "parse"]
