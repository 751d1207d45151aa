"""
Finished primes on disk.

The file ``<fingerprint of the job>/<prime>`` holds a SHA-256 digest and then a NumPy array. The digest
covers the fingerprint, the prime and the array, so a damaged or a foreign file is noticed.
"""

import hashlib
import io
import logging
import os
from pathlib import Path
from typing import Any

import numpy

from ..errors import InputError
from .interpolation import Array

logger = logging.getLogger(__name__)

_DIGEST_SIZE = 32


class Checkpoints:
    """Does nothing if the folder is ``None``."""

    def __init__(self, folder: Any, key: str) -> None:
        self.key, self.loaded = key, set[int]()
        self.folder = None if folder is None else Path(folder).expanduser() / key[:24]
        if self.folder is not None:
            try:
                self.folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(f"options.checkpoints is not a usable folder: {error}") from error

    def load(self, prime: int) -> Array | None:
        if self.folder is None or not (path := self.folder / str(prime)).is_file():
            return None
        content = path.read_bytes()
        if content[:_DIGEST_SIZE] != self._digest(prime, content[_DIGEST_SIZE:]):
            logger.warning("%s is damaged or belongs to another problem, and is not used", path)
            return None
        self.loaded.add(prime)
        return numpy.load(io.BytesIO(content[_DIGEST_SIZE:]), allow_pickle=False)

    def keep(self, prime: int, image: Array) -> None:
        if self.folder is None or prime in self.loaded:
            return
        buffer = io.BytesIO()
        numpy.save(buffer, image, allow_pickle=False)
        partial = self.folder / f"{prime}.{os.getpid()}.partial"
        try:
            partial.write_bytes(self._digest(prime, buffer.getvalue()) + buffer.getvalue())
            partial.replace(self.folder / str(prime))
        except OSError as error:
            logger.warning("the run goes on without checkpoints: %s", error)
            self.folder = None

    def _digest(self, prime: int, content: bytes) -> bytes:
        return hashlib.sha256(f"{self.key} {prime} ".encode() + content).digest()
