"""File > Import: the operators that open `files`, their `dialog`, and the `defaults` for each kind of file."""

from .files import classes

__all__ = ["classes"]
