"""Put small faults into the core and the formats, and count those that the tests notice: `python run.py mutate`.

mutmut makes the mutants, at a seeded sample of places. Each is tried in a temporary copy against those tests of
tests/core and tests/formats that run its statement, quickest first, without Blender and without the real files.
Processes are forked, so this does not run on Windows.
"""

from __future__ import annotations

import argparse
import ast
import contextlib
import json
import os
import random
import resource
import shutil
import signal
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cache
from importlib import import_module
from itertools import accumulate, islice
from pathlib import Path
from time import process_time
from types import CodeType

import libcst as cst  # type: ignore[import-not-found]
import pytest  # type: ignore[import-not-found]
from mutmut.mutation.mutators import mutation_operators  # type: ignore[import-not-found]

from .environments import ROOT

_SOURCES = "bezier_patches/core", "bezier_patches/formats"
#: mutmut would also put None for values and arguments, which mostly crashes at once and would flatter the tests.
_SITES = (
    ast.BinOp,
    ast.UnaryOp,
    ast.BoolOp,
    ast.Compare,
    ast.IfExp,
    ast.Constant,
    ast.AugAssign,
    ast.Continue,
    ast.Break,
)
#: Imported once, before forking
_LIBRARIES = "numpy", "splipy", "trimesh", "OCP.STEPControl", "matplotlib.figure"
_MOST_BYTES = 6 << 30
_CAUGHT = "failed", "timed out"


@dataclass
class Mutant:
    path: str
    line: int
    before: str
    after: str
    outcome: str = ""


@dataclass
class Trace:
    """How long a test took, and the lines that it ran in each file."""

    seconds: float
    lines: dict[str, list[int]]


class Session:
    """A pytest plugin that runs the given tests in their order, or else traces all that they name."""

    def __init__(self, tests: list[str], tracing: bool) -> None:
        self.tests, self.tracing = tests, tracing
        self.failed: list[str] = []
        self.traces: dict[str, Trace] = {}
        self.lines: dict[str, list[int]] = {}
        if tracing:
            sys.monitoring.use_tool_id(sys.monitoring.COVERAGE_ID, "mutate")
            sys.monitoring.register_callback(sys.monitoring.COVERAGE_ID, sys.monitoring.events.LINE, self.note)
            sys.monitoring.set_events(sys.monitoring.COVERAGE_ID, sys.monitoring.events.LINE)

    def note(self, code: CodeType, line: int) -> object:
        if "bezier_patches" in code.co_filename:
            self.lines.setdefault(code.co_filename, []).append(line)
        return sys.monitoring.DISABLE

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        if not self.tracing:
            named = {item.nodeid: item for item in items}
            items[:] = [named[test] for test in self.tests if test in named]

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Iterator[None]:
        self.lines, start = {}, process_time()
        sys.monitoring.restart_events()
        result = yield
        self.traces[item.nodeid] = Trace(process_time() - start, self.lines)
        return result

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.failed:
            self.failed.append(report.nodeid)


def run(tests: list[str], seconds: float = 3600, tracing: bool = False) -> tuple[int, list[str], dict[str, Trace]]:
    """Run pytest in a child with this much processor time. Give its exit code, its failures and its traces."""
    record = Path("session.json")
    record.write_text("[[], {}]")
    if (child := os.fork()) == 0:
        code = int(pytest.ExitCode.INTERNAL_ERROR)
        try:
            resource.setrlimit(resource.RLIMIT_CPU, (round(seconds), round(seconds) + 1))
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            os.dup2(os.open("pytest.log", os.O_WRONLY | os.O_CREAT | os.O_TRUNC), 1)
            files = tests if tracing else dict.fromkeys(test.partition("::")[0] for test in tests)
            session = Session(tests, tracing)
            code = pytest.main(["-qx", "--tb=no", "--basetemp=scratch", "-pno:cacheprovider", *files], [session])
            record.write_text(json.dumps([session.failed, session.traces], default=vars))
            sys.stdout.flush()
        finally:
            os._exit(code)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    failed, traces = json.loads(record.read_text())
    return code, failed, {test: Trace(**trace) for test, trace in traces.items()}


def sample(seed: int) -> Iterator[Mutant]:
    """One mutant of each operation, number or truth value, in a random order."""
    chance = random.Random(seed)
    texts = {path: path.read_bytes() for folder in _SOURCES for path in sorted(Path(folder).rglob("*.py"))}
    places = [(path, node) for path, text in texts.items() for node in _sites(ast.parse(text))]
    chance.shuffle(places)
    for path, node in places:
        # Only the node's own text goes to mutmut, whose parser would take minutes over the whole source.
        old = b"\n".join(texts[path].splitlines()[node.lineno - 1 : node.end_lineno])
        start, end = node.col_offset, old.rfind(b"\n") + 1 + (node.end_col_offset or 0)
        if variants := list(_variants(old[start:end].decode(), isinstance(node, ast.expr))):
            new = old[:start] + chance.choice(variants).encode() + old[end:]
            yield Mutant(str(path), node.lineno, old.decode(), new.decode())


def _sites(node: ast.AST) -> Iterator[ast.expr | ast.stmt]:
    """Types and texts are passed over: nothing runs a type, and other wording is no wrong result."""
    if isinstance(node, _SITES) and not isinstance(getattr(node, "value", None), str):
        yield node
    types = getattr(node, "annotation", None), getattr(node, "returns", None)
    for child in ast.iter_child_nodes(node):
        if child not in types:
            yield from _sites(child)


def _variants(code: str, is_expression: bool) -> Iterator[str]:
    root: cst.CSTNode
    if is_expression:
        root = cst.parse_expression(f"({code})").with_changes(lpar=[], rpar=[])
    else:
        root = cst.ensure_type(cst.parse_statement(code), cst.SimpleStatementLine).body[0]
    targets = root.comparisons if isinstance(root, cst.Comparison) else ()
    for node in (root, *targets, *(target.operator for target in targets)):
        for kind, name, operator in mutation_operators:
            if isinstance(node, kind) and not name.startswith("string"):
                yield from (cst.Module([]).code_for_node(root.deep_replace(node, new)) for new in operator(node))


def _lines(node: ast.stmt) -> range:
    return range(node.lineno, (node.end_lineno or node.lineno) + 1)


def tests_of(mutant: Mutant, text: str, traces: dict[str, Trace], seconds: float) -> list[str]:
    """The quickest tests that run the mutant's statement, or any of its file for a constant, for so many seconds."""
    around = [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.stmt) and mutant.line in _lines(node)]
    in_function = any(isinstance(node, ast.FunctionDef) for node in around)
    lines = set(_lines(around[-1]) if in_function else range(text.count("\n") + 1))
    path = os.path.abspath(mutant.path)
    tests = [test for test, trace in traces.items() if not lines.isdisjoint(trace.lines.get(path, ()))]
    tests.sort(key=lambda test: traces[test].seconds)
    spent = accumulate((traces[test].seconds for test in tests), initial=0.0)
    return [test for test, so_far in zip(tests, spent, strict=False) if so_far < seconds]


@cache
def passes_alone(test: str) -> bool:
    return run([test])[0] == 0


def try_out(mutant: Mutant, traces: dict[str, Trace], seconds: float) -> str:
    path = Path(mutant.path)
    text = path.read_text() if path.exists() else ""
    lines, old = text.split("\n"), mutant.before.split("\n")
    starts = [start for start in range(len(lines)) if lines[start : start + len(old)] == old]
    if not starts:
        return "gone"
    start = min(starts, key=lambda start: abs(start + 1 - mutant.line))  # the code may have moved since an earlier run
    mutant.line = start + 1
    if not (tests := tests_of(mutant, text, traces, seconds)):
        return "not run"
    path.write_text("\n".join([*lines[:start], mutant.after, *lines[start + len(old) :]]))
    # Python would trust its bytecode if the file had the same size and was written in the same second.
    for compiled in path.parent.glob(f"__pycache__/{path.stem}.*"):
        compiled.unlink()
    code, failed, _ = run(tests, 10 + 2 * sum(traces[test].seconds for test in tests))
    path.write_text(text)
    if code == pytest.ExitCode.INTERNAL_ERROR or (failed and not passes_alone(failed[0])):
        return "unclear"
    return {0: "survived", -signal.SIGXCPU: "timed out"}.get(code, "failed")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seconds", type=float, default=60, help="how much testing a mutant has to survive")
    parser.add_argument("--survivors", type=Path, help="try again only what was not caught in this earlier report")
    parser.add_argument("--tests", nargs="+", default=["tests/core", "tests/formats"], help="folders, files or tests")
    parser.add_argument("--report", type=Path, default=ROOT / "out/mutants.json")
    options = parser.parse_args()
    mutants = [Mutant(**row) for row in json.loads(options.survivors.read_text())] if options.survivors else []
    report = options.report.resolve()
    report.parent.mkdir(parents=True, exist_ok=True)
    os.environ.pop("BEZIER_CORPUS", None)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    for library in _LIBRARIES:
        import_module(library)
    with tempfile.TemporaryDirectory() as copy, contextlib.chdir(copy):
        shutil.copytree(ROOT, copy, dirs_exist_ok=True, ignore=shutil.ignore_patterns(".*", "__pycache__", "out"))
        sys.path.insert(0, os.getcwd())
        mutants = mutants or list(islice(sample(options.seed), options.count))
        sys.dont_write_bytecode = False  # so that each mutant compiles only its own file
        print(f"Tracing the tests, for {len(mutants)} mutants", flush=True)
        code, _, traces = run(options.tests, tracing=True)
        if code:
            sys.exit(f"The tests fail without any mutant:\n{Path('pytest.log').read_text()}")
        print(f"{len(traces)} tests pass in {sum(trace.seconds for trace in traces.values()):.0f} s", flush=True)
        sys.dont_write_bytecode = True
        for mutant in (mutant for mutant in mutants if mutant.outcome not in _CAUGHT):
            mutant.outcome = try_out(mutant, traces, options.seconds)
            report.write_text(json.dumps([asdict(each) for each in mutants], indent=1))
            if mutant.outcome not in _CAUGHT:
                print(f"{mutant.path}:{mutant.line}: {mutant.outcome}", flush=True)
                print(f"  - {mutant.before.strip()}\n  + {mutant.after.strip()}", flush=True)
    counts = Counter(mutant.outcome for mutant in mutants)
    caught, total = sum(counts[outcome] for outcome in _CAUGHT), len(mutants) - counts["gone"]
    print(f"Caught {caught} of {total} ({caught / max(total, 1):.1%}): {dict(counts)}. The report is {report}")


if __name__ == "__main__":
    main()
