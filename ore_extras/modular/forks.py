"""
Copies of this process that apply one function to the arguments they are sent.

A fork starts in milliseconds with Sage loaded and the job in its memory. Threads would not do: with
parameters, most of a job's time goes to the interpreter.
"""

import os
import signal
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection, Pipe
from typing import Any, NoReturn

from .interrupts import cancelled_when, check_interrupt


class Forks:
    """A context. No worker outlives it, nor this process."""

    def __init__(self, function: Callable[[Any], Any], count: int) -> None:
        self._function, self._count, self._submitted = function, count, 0
        self._workers: list[tuple[int, Connection]] = []

    def __enter__(self) -> "Forks":
        return self

    def __exit__(self, *_: object) -> None:
        for process, connection in self._workers:
            connection.close()
            with suppress(ProcessLookupError):
                os.kill(process, signal.SIGKILL)
        for process, _connection in self._workers:
            with suppress(ChildProcessError):
                os.waitpid(process, 0)

    def submit(self, argument: Any) -> Callable[[], Any]:
        """Returns the call that waits for the result. Results must be asked for in order."""
        try:
            if len(self._workers) < self._count:
                self._start_worker()
            connection = self._workers[self._submitted % len(self._workers)][1]
            self._submitted += 1
            connection.send(argument)
        except OSError:
            return partial(self._function, argument)
        return partial(self._receive, connection, argument)

    def _receive(self, connection: Connection, argument: Any) -> Any:
        try:
            # Sage's handler of Ctrl-C does not end a wait that has no time limit.
            while not connection.poll(0.1):
                check_interrupt()
            is_error, result = connection.recv()
        except (EOFError, OSError):  # the worker was killed
            return self._function(argument)
        if is_error:
            raise result
        return result

    def _start_worker(self) -> None:
        ours, theirs = Pipe()
        parent = os.getpid()
        # A Ctrl-C between the fork and the note of it would lose the worker.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            process = os.fork()
            if not process:
                self._serve(theirs, [ours, *(other for _, other in self._workers)], parent)
            self._workers.append((process, ours))
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            theirs.close()

    def _serve(self, connection: Connection, inherited: list[Connection], parent: int) -> NoReturn:
        try:
            for other in inherited:
                other.close()
            with cancelled_when(lambda: os.getppid() != parent):
                while True:
                    argument = connection.recv()
                    try:
                        outcome = False, self._function(argument)
                    except Exception as error:
                        outcome = True, error
                    connection.send(outcome)
        finally:
            os._exit(0)
