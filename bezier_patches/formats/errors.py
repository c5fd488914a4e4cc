"""How a file is refused."""

from __future__ import annotations

import os
from typing import TypeAlias

FilePath: TypeAlias = "str | os.PathLike[str]"


class PatchFileError(ValueError):
    """A file that cannot be read or written. `line` counts from 1, and is None if no one line is at fault."""

    def __init__(self, path: FilePath, line: int | None, cause: str) -> None:
        super().__init__(path, line, cause)
        self.path = os.fsdecode(path)
        self.line = line
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.path}{'' if self.line is None else f', line {self.line}'}: {self.cause}"


class Refusal(Exception):
    """What a grammar raises. `read` and `write` add the path."""

    def __init__(self, line: int | None, cause: str) -> None:
        super().__init__(cause)
        self.line = None if line is None else int(line)
        self.cause = cause


class PastLimit(Refusal):
    """A refusal after which no other reading of the file is worth trying."""


def expected(line: int | None, wanted: str, found: object) -> Refusal:
    return Refusal(line, f"expected {wanted}, found {found}")


def quoted(token: bytes) -> str:
    """A piece of the file, short and safe to print on one line."""
    text = token[:160].decode(errors="replace")
    return repr(text if len(text) <= 40 else text[:40] + "...")


def counted(count: float, noun: str) -> str:
    plural = {"body": "bodies", "patch": "patches", "vertex": "vertices", "index": "indices"}.get(noun, noun + "s")
    return f"{count:.15g} {noun if count == 1 else plural}"
