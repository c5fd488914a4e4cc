"""Arrays on the mesh datablock, by the digest of their content.

A blob is NumPy's .npz format, uncompressed and without pickles, in base64.
"""

from __future__ import annotations

import base64
import hashlib
import io
import zipfile
from collections.abc import Iterable

import numpy as np

from ...core import Array
from .access import Settings
from .memory import MEMORY


class Blobs:
    """Those of one mesh. New ones reach the mesh only with `commit`, so a rebuild that fails leaves none."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._new: dict[str, dict[str, Array]] = {}

    def add(self, arrays: dict[str, Array]) -> str:
        digest = hashlib.sha256()
        for name, array in arrays.items():
            digest.update(f"{name}{array.dtype.str}{array.shape}".encode())
            digest.update(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
        self._new[digest.hexdigest()[:24]] = arrays
        return digest.hexdigest()[:24]

    def __getitem__(self, digest: str) -> dict[str, Array]:
        return self._new.get(digest) or MEMORY.blobs.get(digest, lambda: self._decoded(digest))

    def _decoded(self, digest: str) -> dict[str, Array]:
        try:
            with np.load(io.BytesIO(base64.b64decode(self._settings.blobs[digest].data))) as file:
                return dict(file)
        except (KeyError, ValueError, OSError, EOFError, zipfile.BadZipFile) as error:
            raise ValueError(f"the stored arrays of this mesh are damaged ({error})") from None

    def commit(self, needed: Iterable[str]) -> None:
        """Leave the mesh with just these."""
        stored, wanted = self._settings.blobs, set(needed) - {""}
        for digest in wanted & self._new.keys():
            if digest not in stored:
                file = io.BytesIO()
                np.savez(file, **self._new[digest])  # type: ignore[arg-type]
                blob = stored.add()
                blob.data, blob.name = base64.b64encode(file.getbuffer()).decode(), digest
                MEMORY.blobs.get(digest, self._new[digest].copy)
        for k, name in reversed(list(enumerate(stored.keys()))):
            if name not in wanted:
                stored.remove(k)
