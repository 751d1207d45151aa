"""Runs a job for one prime after another: here, in threads, or on the user's executor."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from typing import Any

from ..options import options, worker_count
from .checkpoints import Checkpoints
from .interpolation import Array
from .interrupts import Unlucky, cancel_with
from .primes import Prime, fingerprint, primes
from .progress import Progress

logger = logging.getLogger(__name__)

Job = Callable[[Prime], Array]

# A run is short until it has taken this many seconds, and short runs stay in the calling thread.
SHORT_RUN = 0.05
# Random primes are unlucky so rarely that this many in a row can only be a fault.
_MOST_UNLUCKY = 200


def images(job: Job, numbers: Any, what: str) -> Generator[tuple[int, Array], None, None]:
    """The pairs (prime, image) for the lucky primes, in an order that depends on the job alone."""
    key = fingerprint((job, str(numbers.polynomial())))
    checkpoints = Checkpoints(options.checkpoints, key)
    unlucky = 0
    with ExitStack() as stack:
        progress = stack.enter_context(Progress(what, "primes"))
        for prime, image in _outcomes(job, primes(key, numbers), checkpoints, stack):
            progress.advance()
            unlucky = unlucky + 1 if image is None else 0
            if unlucky > _MOST_UNLUCKY:
                raise RuntimeError(f"{what}: no prime is lucky; please report this as a bug")
            if image is None:
                logger.info("%s: the prime %d is unlucky", what, prime.value)
            else:
                checkpoints.keep(prime.value, image)
                yield prime.value, image


def _image_or_none(job: Job, prime: Prime) -> Array | None:
    try:
        return job(prime)
    except Unlucky:
        return None


def _outcomes(
    job: Job, stream: Iterator[Prime], checkpoints: Checkpoints, stack: ExitStack
) -> Iterator[tuple[Prime, Array | None]]:
    began, workers = time.perf_counter(), worker_count()
    is_serial = workers == 1 and options.executor is None
    # The first prime that is computed also teaches the job its degrees.
    for prime in stream:
        kept = checkpoints.load(prime.value)
        yield prime, _image_or_none(job, prime) if kept is None else kept
        if kept is None and not is_serial and time.perf_counter() - began > SHORT_RUN:
            break
    executor = options.executor or _threads(workers, stack)
    running: deque[tuple[Prime, Future[Any]]] = deque()
    stack.callback(lambda: [future.cancel() for _, future in running])
    for prime in stream:
        future: Future[Any] = Future()
        if (kept := checkpoints.load(prime.value)) is None:
            future = executor.submit(_image_or_none, job, prime)
        else:
            future.set_result(kept)
        running.append((prime, future))
        if len(running) > 2 * workers:
            outcome = running[0][0], _result(job, *running[0])
            running.popleft()
            yield outcome


def _result(job: Job, prime: Prime, future: Future[Any]) -> Array | None:
    # Sage's handler of Ctrl-C does not wake a thread that waits without end.
    while not wait([future], timeout=0.1).done:
        pass
    if options.executor is not None and (future.cancelled() or future.exception() is not None):
        logger.warning("a worker failed on the prime %d, which is now done here", prime.value)
        return _image_or_none(job, prime)
    return future.result()


def _threads(workers: int, stack: ExitStack) -> Executor:
    """Threads are enough, since the kernels release the interpreter; and they leave nothing behind."""
    stop = threading.Event()
    executor = ThreadPoolExecutor(workers, "ore_extras", cancel_with, (stop,))
    stack.callback(executor.shutdown, cancel_futures=True)
    stack.callback(stop.set)
    return executor
