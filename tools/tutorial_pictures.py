"""Make the tutorial's pictures by running its code: `python -m tools.tutorial_pictures`."""

from __future__ import annotations

import io
import os
import re
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

from .environments import ROOT

_PAGE = ROOT / "docs/tutorial.md"
_STEP = re.compile(r"^```python\n(.*?)^```$|^!\[[^]]*\]\((pictures/tutorial-[^)]+)\)$", re.MULTILINE | re.DOTALL)


def _trimmed(picture: Image.Image) -> Image.Image:
    picture = picture.crop(ImageOps.invert(picture).getbbox())
    picture.thumbnail((800, 420))
    return ImageOps.expand(picture, 12, "white")


def main(docs: Path = _PAGE.parent) -> None:
    """Each picture that is named after the tutorial is the figure that the code above it drew."""
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    names: dict[str, object] = {}
    start, docs = Path.cwd(), docs.resolve()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            for code, picture in _STEP.findall(_PAGE.read_text("utf-8")):
                if code:
                    exec(compile(code, _PAGE.name, "exec"), names)
                    continue
                (number,) = plt.get_fignums()
                png = io.BytesIO()
                plt.figure(number).savefig(png, dpi=180, bbox_inches="tight", pad_inches=0.25)
                plt.close(number)
                _trimmed(Image.open(png).convert("RGB")).save(docs / picture, quality=82, subsampling=0, optimize=True)
        finally:
            os.chdir(start)


if __name__ == "__main__":
    main()
