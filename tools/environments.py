"""Find Pythons, and make the environments that hold each Blender. Only the standard library is used."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / ".envs"


class Environment(NamedTuple):
    name: str
    python: str
    packages: tuple[str, ...]


_PYTEST = "pytest", "pytest-xdist", "hypothesis"
_PEERS = "splipy", "geomdl", "cadquery-ocp-novtk", "trimesh", "matplotlib"
#: The older two get the NumPy that those Blenders ship.
BLENDERS = {
    "4.2": Environment("4.2", "3.11", ("bpy==4.2.*", "numpy==1.24.*", *_PYTEST)),
    "4.5": Environment("4.5", "3.11", ("bpy==4.5.*", "numpy==1.26.*", *_PYTEST, "trimesh")),
    "newest": Environment("newest", "3.13", ("bpy", *_PYTEST, *_PEERS)),
}
#: fake-bpy-module and the real bpy cannot share an environment.
LINT = Environment(
    "lint", "3.13", ("ruff==0.15.*", "mypy==1.19.*", "import-linter==2.*", "fake-bpy-module-4.5", "numpy==2.3.*")
)
FUZZ = Environment("fuzz", "3.11", ("atheris", "numpy"))
#: The tests' independent judges, without Blender. mutmut's operators are not a public interface, so it is pinned.
MUTATE = Environment("mutate", "3.13", ("mutmut==3.10.*", "numpy", *_PYTEST, *_PEERS))

#: What the bpy wheel links against, and the real executable with a screen to draw on, as Debian packages
LIBRARIES = [
    "libx11-6",
    "libxi6",
    "libxxf86vm1",
    "libxfixes3",
    "libxrender1",
    "libxkbcommon0",
    "libsm6",
    "libgl1",
    "libegl1",
    "libgl1-mesa-dri",
]
EXECUTABLE = ["blender", "python3-numpy", "xvfb", "xauth"]


class Missing(Exception):
    """Something that cannot be installed from here. The message says how to get it."""


def this_python() -> str:
    return "{}.{}".format(*sys.version_info)


def find_python(version: str) -> str:
    if version == this_python():
        return sys.executable
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    candidates = [shutil.which(f"python{version}"), *map(str, pyenv.glob(f"versions/{version}.*/bin/python"))]
    for candidate in filter(None, candidates):
        if subprocess.run([candidate, "-c", ""], capture_output=True).returncode == 0:
            return candidate
    raise Missing(f"Python {version} was not found; install it, or put python{version} on the PATH")


def prepare(environment: Environment, extra: tuple[str, ...] = ()) -> str:
    """The environment's Python, with its packages installed."""
    folder = FOLDER / environment.name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not (folder / "installed").exists():
        subprocess.run([find_python(environment.python), "-m", "venv", "--clear", folder], check=True)
    _install([str(python), "-m", "pip", "install"], (*environment.packages, *extra), folder)
    return str(python)


def prepare_bpy(environment: Environment, extra: tuple[str, ...] = ()) -> str:
    python = prepare(environment, extra)
    if subprocess.run([python, "-c", "import bpy"], capture_output=True).returncode:
        install_system_packages(LIBRARIES)
    return python


def prepare_executable() -> tuple[str, Path]:
    """The real Blender, and a folder that holds pytest for it."""
    install_system_packages(LIBRARIES + EXECUTABLE)
    blender = shutil.which("blender")
    if blender is None:
        raise Missing("there is no blender on the PATH")
    folder = FOLDER / "executable"
    _install([sys.executable, "-m", "pip", "install", "--target", str(folder)], ("pytest",), folder)
    return blender, folder


def _install(command: list[str], packages: tuple[str, ...], folder: Path) -> None:
    record = folder / "installed"
    present = set(record.read_text().split()) if record.exists() else set()
    if not present.issuperset(packages):
        print(f"Installing {' '.join(packages)} into {folder.relative_to(ROOT)}", flush=True)
        result = subprocess.run([*command, "--quiet", *packages], capture_output=True, text=True)
        if result.returncode:
            raise Missing(f"pip could not install {' '.join(packages)}:\n{result.stderr[-2000:]}")
        record.write_text("\n".join(present.union(packages)))


def install_system_packages(packages: list[str]) -> None:
    """On Debian and its kin, as root. Anyone else is told the command."""
    if shutil.which("apt-get") is None:
        return
    query = ["dpkg-query", "--show", "--showformat=${db:Status-Status}"]
    absent = [
        p for p in packages if not subprocess.run([*query, p], capture_output=True).stdout.startswith(b"installed")
    ]
    if not absent:
        return
    if os.geteuid() != 0:
        raise Missing(f"first run: sudo apt-get install {' '.join(absent)}")
    print(f"Installing {' '.join(absent)}", flush=True)
    quiet = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    for arguments in (["update"], ["install", "--yes", "--no-install-recommends", *absent]):
        subprocess.run(["apt-get", "-qq", *arguments], env=quiet, check=True, stdout=subprocess.DEVNULL)
