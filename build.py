"""Write the one zip that installs in every supported Blender: `python build.py [FOLDER]`."""

from __future__ import annotations

import re
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PACKAGE = "bezier_patches"


def version(root: Path = ROOT) -> str:
    """The manifest's. Blender before 4.2 needs it again as a literal in `bl_info`, so the two must agree.

    Each stored format has a major version of its own, one below its number, so that Blender offers the update and a
    version says which files it opens.
    """
    stated = re.findall(r'^version = "(.+)"', (root / "blender_manifest.toml").read_text("utf-8"), re.MULTILINE)[0]
    if f'"version": ({stated.replace(".", ", ")})' not in (root / PACKAGE / "__init__.py").read_text("utf-8"):
        raise SystemExit(f"bl_info's version is not the manifest's, {stated}")
    storage = (root / PACKAGE / "blender/stored/storage.py").read_text("utf-8")
    stored = int(re.findall(r"^FORMAT_VERSION = (\d+)", storage, re.MULTILINE)[0])
    if int(stated.split(".")[0]) != stored - 1:
        raise SystemExit(f"stored format {stored} belongs to versions {stored - 1}.x, not to {stated}")
    return stated


def contents() -> dict[str, Path]:
    """Each file by its name in the zip."""
    files = {path.relative_to(ROOT).as_posix(): path for path in (ROOT / PACKAGE).rglob("*.py")}
    extras = [ROOT / "blender_manifest.toml", ROOT / "LICENSE", ROOT / "data/README.md", *ROOT.glob("data/*.bpt")]
    return files | {f"{PACKAGE}/{path.relative_to(ROOT).as_posix()}": path for path in extras}


def build(folder: Path = ROOT / "dist") -> Path:
    """The same sources always give the same bytes."""
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{PACKAGE}-{version()}.zip"
    with zipfile.ZipFile(target, "w") as archive:
        for name, path in sorted(contents().items()):
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return target


if __name__ == "__main__":
    print(build(*map(Path, sys.argv[1:2])))
