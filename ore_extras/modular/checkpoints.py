"""
Finished primes on disk.

The file ``<fingerprint of the job>/<prime>`` holds a SHA-256 digest and then a NumPy array. The digest
covers the fingerprint, the prime and the array, so a damaged or a foreign file is noticed.
"""

import hashlib
import io
import logging
import os
from contextlib import suppress
from pathlib import Path

import numpy

from ..errors import InputError
from ..protocols import Array

logger = logging.getLogger(__name__)

_DIGEST_SIZE = 32


class Checkpoints:
    """Does nothing if the folder is ``None``. What cannot be read or written is logged."""

    def __init__(self, folder: str | os.PathLike[str] | None, key: str) -> None:
        self.key, self.loaded = key, set[int]()
        self.folder: Path | None = None
        self.writes = True
        if folder is None:
            return
        top = Path(os.path.expanduser(folder))
        try:
            os.makedirs(top, exist_ok=True)
        except OSError as error:
            raise InputError(f"options.checkpoints is not a usable folder: {error}") from error
        try:
            (top / key[:24]).mkdir(exist_ok=True)
            os.listdir(top / key[:24])
            self.folder = top / key[:24]
        except OSError as error:
            logger.warning("the run goes on without checkpoints: %s", error)

    def load(self, prime: int) -> Array | None:
        if self.folder is None:
            return None
        path = self.folder / str(prime)
        try:
            if not path.is_file():
                return None
            content = path.read_bytes()
        except OSError as error:
            logger.warning("%s cannot be read, and is not used: %s", path, error)
            return None
        if content[:_DIGEST_SIZE] != self._digest(prime, content[_DIGEST_SIZE:]):
            logger.warning("%s is damaged or belongs to another problem, and is not used", path)
            return None
        self.loaded.add(prime)
        return numpy.load(io.BytesIO(content[_DIGEST_SIZE:]), allow_pickle=False)

    def keep(self, prime: int, image: Array) -> None:
        if self.folder is None or not self.writes or prime in self.loaded:
            return
        buffer = io.BytesIO()
        numpy.save(buffer, image, allow_pickle=False)
        partial = self.folder / f"{prime}.{os.getpid()}.partial"
        try:
            partial.write_bytes(self._digest(prime, buffer.getvalue()) + buffer.getvalue())
            partial.replace(self.folder / str(prime))
        except OSError as error:
            logger.warning("the run goes on without writing checkpoints: %s", error)
            self.writes = False
        finally:
            with suppress(OSError):
                partial.unlink()

    def _digest(self, prime: int, content: bytes) -> bytes:
        return hashlib.sha256(f"{self.key} {prime} ".encode() + content).digest()
