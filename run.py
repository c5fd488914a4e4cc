"""Set up what a task needs, under .envs/, and run it: `python run.py --help`."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tools import environments as envs
from tools.install import executable_variables

_IN_EXECUTABLE = "import sys; sys.path += {paths!r}; import pytest; sys.exit(int(pytest.main({arguments!r})))"
#: The newest Blender runs every test, and the older ones only those whose result can depend on the version. These check
#: our own mathematics or wording through calls that other tests make there anyway.
_IN_NEWEST_ONLY = [
    "tests/blender/net/test_models.py",
    "tests/blender/operators/test_trims.py",
    "tests/blender/test_subdivision_limit.py",
]
_IN_BLENDER = ["tests/blender", *(f"--ignore={path}" for path in _IN_NEWEST_ONLY)]
#: Blender 4.2 has the oldest NumPy, so the core and the formats run there too.
_TESTS = {"4.2": ["tests/core", "tests/formats", *_IN_BLENDER], "newest": ["tests"]}
#: The older Blenders take one in this many of the real files, and of the cases of each test that needs no Blender.
_EVERY = "10"
#: Each holds a Blender of its own.
_WORKERS = min(os.cpu_count() or 1, 4)
_DRAGGING = "import sys; sys.path.append({root!r}); from benchmarks.in_blender import dragging; dragging()"


def call(*command: str, **variables: str) -> bool:
    return subprocess.run(command, cwd=envs.ROOT, env={**os.environ, **variables}).returncode == 0


def own_bpy(*extra: str) -> str:
    """A Python with the Blender that suits the Python which runs this."""
    name = {"3.11": "4.5", "3.13": "newest"}.get(envs.this_python())
    if name is None:
        raise envs.Missing(
            f"there is no bpy for Python {envs.this_python()}: use Python 3.11 (Blender 4.5) or 3.13 (the newest)"
        )
    return envs.prepare_bpy(envs.BLENDERS[name], extra)


def test_in(name: str, arguments: list[str], exchange: str) -> bool:
    tests = _TESTS.get(name, _IN_BLENDER)
    variables = {"BEZIER_EXCHANGE": exchange, "BEZIER_EVERY": "1" if arguments or name == "newest" else _EVERY}
    if name != "executable":
        envs.install_system_packages(envs.LIBRARIES)  # EEVEE needs more of them than importing bpy does
        python = envs.prepare_bpy(envs.BLENDERS[name])
        everything = [*tests, f"--numprocesses={_WORKERS}", "--dist=worksteal"]
        # The workers fill the cores, and NumPy's own threads would only spin beside them.
        return call(python, "-m", "pytest", "-q", *(arguments or everything), OPENBLAS_NUM_THREADS="1", **variables)
    blender, libraries = envs.prepare_executable()
    code = _IN_EXECUTABLE.format(paths=[str(libraries), str(envs.ROOT)], arguments=["-q", *(arguments or tests)])
    # pytest's own workers would be plain Pythons, so several Blenders are started, each for a share of the tests.
    shares = ["0/1"] if arguments else [f"{k}/{_WORKERS}" for k in range(_WORKERS)]
    with ThreadPoolExecutor(len(shares)) as pool:
        return all(list(pool.map(lambda share: run_in(blender, code, BEZIER_SHARE=share, **variables), shares)))


def run_in(blender: str, code: str, **variables: str) -> bool:
    with tempfile.TemporaryDirectory() as profile:
        command = [blender, "--background", "--factory-startup", "--python-exit-code", "1", "--python-expr", code]
        return call(*command, **variables, **executable_variables(blender, Path(profile)))


def test(options: argparse.Namespace, arguments: list[str]) -> bool:
    """Oldest first: each Blender also opens the .blend files that those before it saved."""
    results = {}
    with tempfile.TemporaryDirectory() as exchange:
        for name in options.blender or ["executable", *envs.BLENDERS]:
            print(f"\n=== Blender: {name}", flush=True)
            try:
                results[name] = "passed" if test_in(name, arguments, exchange) else "FAILED"
            except envs.Missing as missing:
                results[name] = f"{'FAILED' if options.strict else 'skipped'}, since {missing}"
    print("", *(f"Blender {name}: {result}" for name, result in results.items()), sep="\n")
    return "passed" in results.values() and not any(result.startswith("FAILED") for result in results.values())


def lint() -> bool:
    python = envs.prepare(envs.LINT)
    checks = [("ruff", "check", "."), ("ruff", "format", "--check", "."), ("mypy",)]
    imports = call(str(Path(python).with_name("lint-imports")), "--no-cache")
    return all([imports, *(call(python, "-m", *check) for check in checks)])


def bench(options: argparse.Namespace, arguments: list[str]) -> bool:
    blender, _ = envs.prepare_executable()  # Debian's Blender also has the Extra Objects teapot
    done = True
    for name in options.blender or ["executable", *envs.BLENDERS]:
        if name == "executable":  # which has none of the peers
            done &= run_in(blender, _DRAGGING.format(root=str(envs.ROOT)))
            continue
        peers = ("splipy", "cadquery-ocp-novtk") if name == "newest" else ("splipy",)
        done &= call(envs.prepare_bpy(envs.BLENDERS[name], peers), "-m", "benchmarks", *arguments)
    return done


def main() -> int:
    parser = argparse.ArgumentParser(
        description="Further arguments go to pytest, the benchmarks, the fuzzer or the mutator."
    )
    parser.add_argument("task", choices=["demo", "test", "lint", "bench", "pictures", "fuzz", "mutate"])
    parser.add_argument("--blender", action="append", choices=["executable", *envs.BLENDERS], help="only this one")
    parser.add_argument("--strict", action="store_true", help="fail, instead of skipping, if a Blender is missing")
    options, arguments = parser.parse_known_args()
    tasks = {
        "demo": lambda: call(own_bpy(), "-m", "tools.demo"),
        "test": lambda: test(options, arguments),
        "lint": lint,
        "bench": lambda: bench(options, arguments),
        "pictures": lambda: call(own_bpy("pillow", "matplotlib"), "-m", "tools.pictures"),
        "fuzz": lambda: call(envs.prepare(envs.FUZZ), "-m", "tools.fuzz", *arguments),
        "mutate": lambda: call(envs.prepare(envs.MUTATE), "-m", "tools.mutate", *arguments),
    }
    try:
        return 0 if tasks[options.task]() else 1
    except envs.Missing as missing:
        print(f"run.py: {missing}", file=sys.stderr)
        return 1


if __name__ == "__main__":
    sys.exit(main())
