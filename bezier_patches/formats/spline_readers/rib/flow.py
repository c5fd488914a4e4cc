"""Which of a RIB file's requests are obeyed, and how often: inline archives, conditions and motion samples."""

from __future__ import annotations

from collections.abc import Iterator

from ...errors import PastLimit, Refusal, expected, quoted
from ..collecting import Collection
from .names import PATCHES
from .requests import Request

DEEPEST = 64
_MOST_REPEATED = 1_000_000
_READERS = ("ReadArchive", "Procedural", "Procedural2")


class Repeats:
    """Counts the requests that archives and instances repeat, since a few lines can ask for billions."""

    def __init__(self, file_size: int) -> None:
        # A file can always afford to read all that it holds once.
        self._left = _MOST_REPEATED + file_size // 4

    def check(self, count: int, line: int) -> None:
        if count > self._left:
            wanted = f"archives and instances that repeat at most {_MOST_REPEATED:,} requests (the limit)"
            raise PastLimit(line, f"expected {wanted}, found more")

    def spend(self, count: int, line: int) -> None:
        self.check(count, line)
        self._left -= count


class _Archive:
    def __init__(self, requests: list[Request]) -> None:
        self.requests = requests
        self.cost = 1 + sum(request.cost for request in requests)
        #: With the cost of the archives that it reads, as they were when it was first read
        self.whole_cost: int | None = None


class Flow:
    def __init__(self, found: Collection, repeats: Repeats) -> None:
        self._found, self._repeats = found, repeats
        self._archives: dict[str, _Archive] = {}
        self._reading: list[_Archive] = []
        #: The lines of the open conditions that have held nothing of consequence so far
        self._conditions: list[int] = []
        #: The line of each archive that holds patches and has not been read yet
        self.unread: dict[_Archive, int] = {}

    def obeyed(self, stream: Iterator[Request]) -> Iterator[Request]:
        """With inline archives in place of the requests that read them, and only first branches and samples."""
        for request in stream:
            name = request.rewound().name
            if name == "IfBegin":
                self._conditions.append(request.line)
            elif name in ("Else", "ElseIf", "IfEnd"):
                if name != "IfEnd" and any(
                    each.name not in ("Else", "ElseIf") for each in _block(stream, request, "If")
                ):
                    self._note_conditions()
                del self._conditions[-1:]
            else:
                self._note_conditions()
                if name == "MotionBegin":
                    yield from self.obeyed(iter(_block(stream, request, "Motion")[:1]))
                elif name == "ArchiveBegin":
                    self._define(request, _block(stream, request, "Archive"))
                elif archive := self._named_by(request):
                    yield from self._read(archive, request)
                elif name not in ("MotionEnd", "ArchiveEnd"):
                    yield request

    def _note_conditions(self) -> None:
        if self._conditions:
            self._found.omitted["conditions (the first branch is read)"] += self._conditions
            self._conditions = []

    def _define(self, start: Request, requests: list[Request]) -> None:
        self._archives[start.string("a name")] = archive = _Archive(requests)
        if not self._reading and any(request.name in PATCHES for request in requests):
            self.unread[archive] = start.line

    def _named_by(self, request: Request) -> _Archive | None:
        return self._archives.get(_archive_name(request)) if request.name in _READERS else None

    def _read(self, archive: _Archive, request: Request) -> Iterator[Request]:
        line = request.line
        if archive in self._reading:
            named = quoted(_archive_name(request).encode())
            raise Refusal(line, f"the archive {named} reads itself, so it has no end")
        if len(self._reading) == DEEPEST:
            raise PastLimit(line, f"expected archives at most {DEEPEST} deep (the limit), found deeper ones")
        self._repeats.check(self._whole_cost(archive), line)
        self._repeats.spend(archive.cost, line)
        self.unread.pop(archive, None)
        self._reading.append(archive)
        # What a procedural sets does not outlast it.
        scope = [] if request.name == "ReadArchive" else [Request(f"Attribute{end}", line) for end in ("Begin", "End")]
        yield from scope[:1]
        yield from self.obeyed(iter(archive.requests))
        yield from scope[1:]
        self._reading.pop()

    def _whole_cost(self, archive: _Archive, depth: int = 0) -> int:
        """An estimate, by which archives that multiply are refused before the work is done."""
        if archive.whole_cost is None:
            archive.whole_cost = archive.cost
            if depth < DEEPEST:
                inner = filter(None, map(self._named_by, archive.requests))
                archive.whole_cost += sum(self._whole_cost(each, depth + 1) for each in inner)
        return archive.whole_cost


def _archive_name(request: Request) -> str:
    first, second = [*request.strings(), "", ""][:2]
    if request.name == "ReadArchive":
        return first
    return {"DelayedReadArchive": second, "DelayedReadArchive2": request.word("filename")}.get(first, "")


def _block(stream: Iterator[Request], start: Request, block: str) -> list[Request]:
    """Take the requests up to the end of a block."""
    inside: list[Request] = []
    depth, begin, end = 1, f"{block}Begin", f"{block}End"
    for request in stream:
        depth += (request.name == begin) - (request.name == end)
        if not depth:
            return inside
        inside.append(request)
    raise expected(start.line, f"{end} after this {start.name}", "none")
