"""
Lets Ctrl-C and ``alarm`` strike only between two steps of the package's own Python code.

Sage answers them by jumping out of whatever C library is running, which can leave its memory
broken, and several of its caches keep half-made values after an exception. So a signal is held
until Sage has returned. After half a second any Python code will do, and after a whole one the
signal goes through regardless.
"""

import os
import signal
import sys
import threading

import cysignals.signals

from cpython.exc cimport PyErr_CheckSignals
from cpython.pycapsule cimport PyCapsule_GetPointer

cdef extern from "signals.h":
    int REMINDER, held_signal, has_passed
    void hold_signals()
    void release_signals()
    bint is_half_of_grace_over()
    int Py_AddPendingCall(int (*)(void *) except -1, void *)

# The depth of sig_on() is the first field of cysignals' state. A build has no headers of cysignals.
cdef int *sig_on_count = <int *> PyCapsule_GetPointer(
    cysignals.signals.__pyx_capi__["cysigs"], "cysigs_t"
)

_CARELESS = ("sage", "ore_algebra", "importlib")

# The frame that made the outermost call, while there is one.
cdef object caller = None
cdef object outer_hook = None
cdef object lost = None
cdef bint has_reminder = False

# Sage calls the functions with these code objects at moments when it cannot take an exception.
uninterruptible = set()


cdef bint is_safe(frame) except -1:
    if sig_on_count[0] > 0:  # the signal would jump out of the interpreter, and break it
        return False
    is_patient = not is_half_of_grace_over()
    if is_patient and not frame.f_globals.get("__name__", "").startswith("ore_extras."):
        return False
    while frame is not None and frame is not caller:
        package = frame.f_globals.get("__name__", "").partition(".")[0]
        if frame.f_code in uninterruptible or (is_patient and package in _CARELESS):
            return False
        frame = frame.f_back
    return True


cdef int deliver() except -1:
    """
    Raises a new exception in place of that of cysignals.

    While that one lives, Sage fears a jump, and collects all garbage for each integer it frees.
    """
    release_signals()
    try:
        return PyErr_CheckSignals()
    except KeyboardInterrupt as error:
        kind = type(error)
        if kind not in (KeyboardInterrupt, cysignals.signals.AlarmInterrupt):
            raise
    raise kind


cdef int deliver_if_safe(void *unused) except -1:
    return deliver() if held_signal and is_safe(sys._getframe()) else 0


def _remind(number, frame):
    # C code runs handlers too: Sage's printer of formulas does, and crashes if one raises.
    # Only the interpreter's own loop runs a pending call.
    Py_AddPendingCall(deliver_if_safe, NULL)


def _note_lost(unraisable):
    """A result is void if an interrupt was ignored on the way to it."""
    global lost
    if has_passed or isinstance(unraisable.exc_value, KeyboardInterrupt):
        lost = unraisable.exc_value
    else:
        outer_hook(unraisable)


def _forget_in_child():
    global held_signal
    held_signal = 0
    release_signals()


os.register_at_fork(after_in_child=_forget_in_child)


def is_outermost():
    """Whether a call made now is one from outside the package, in the thread that gets signals."""
    return caller is None and threading.get_ident() == threading.main_thread().ident


def call_holding_signals(function, arguments, keywords):
    """In Cython, where no signal is handled between two statements."""
    global caller, outer_hook, lost, has_reminder
    if not has_reminder:
        if signal.getsignal(REMINDER) == signal.SIG_DFL:
            signal.signal(REMINDER, _remind)
        has_reminder = True
    caller, outer_hook, lost = sys._getframe(), sys.unraisablehook, None
    sys.unraisablehook = _note_lost
    hold_signals()
    try:
        return function(*arguments, **keywords)
    finally:
        error, lost, caller, sys.unraisablehook = lost, None, None, outer_hook
        deliver()
        if error is not None:
            raise error
