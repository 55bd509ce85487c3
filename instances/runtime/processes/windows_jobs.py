"""A job object of Windows. No process can leave it, and all end when its owner does."""

import ctypes
import sys
import time
from ctypes import wintypes
from typing import Any

assert sys.platform == "win32"

SUSPENDED = 0x4  # a flag for a new process, so that it starts no other before it is in the job
ENDING_SECONDS = 1.0

_KILL_ON_CLOSE, _NO_CRASH_DIALOG = 0x2000, 0x400
_PROCESS_LIST, _EXTENDED_LIMITS = 3, 9
_SET_QUOTA_TERMINATE_RESUME = 0x100 | 0x1 | 0x800
_MOST_LISTED = 256

_kernel32, _ntdll = ctypes.WinDLL("kernel32", use_last_error=True), ctypes.WinDLL("ntdll")
_kernel32.CreateJobObjectW.restype = _kernel32.OpenProcess.restype = wintypes.HANDLE


class _Limits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION on 64 bits, of which only the flags are set."""

    _fields_ = (("times", ctypes.c_int64 * 2), ("flags", wintypes.DWORD), ("others", ctypes.c_uint64 * 15))


class _Processes(ctypes.Structure):
    """JOBOBJECT_BASIC_PROCESS_ID_LIST"""

    _fields_ = (("assigned", wintypes.DWORD), ("listed", wintypes.DWORD), ("pids", ctypes.c_size_t * _MOST_LISTED))


def _checked(outcome: Any) -> Any:
    if not outcome:
        raise ctypes.WinError(ctypes.get_last_error())
    return outcome


class Job:
    def __init__(self) -> None:
        self._handle: Any = wintypes.HANDLE(_checked(_kernel32.CreateJobObjectW(None, None)))
        limits = _Limits(flags=_KILL_ON_CLOSE | _NO_CRASH_DIALOG)
        given = ctypes.byref(limits), ctypes.sizeof(limits)
        _checked(_kernel32.SetInformationJobObject(self._handle, _EXTENDED_LIMITS, *given))

    def add_and_resume(self, pid: int) -> None:
        process = wintypes.HANDLE(_checked(_kernel32.OpenProcess(_SET_QUOTA_TERMINATE_RESUME, False, pid)))
        try:
            _checked(_kernel32.AssignProcessToJobObject(self._handle, process))
            if status := _ntdll.NtResumeProcess(process):
                raise ctypes.WinError(_ntdll.RtlNtStatusToDosError(status))
        finally:
            _kernel32.CloseHandle(process)

    def members(self) -> set[int]:
        found = _Processes()
        if self._handle:
            _kernel32.QueryInformationJobObject(
                self._handle, _PROCESS_LIST, ctypes.byref(found), ctypes.sizeof(found), None
            )
        return set(found.pids[: found.listed])

    def kill(self) -> None:
        """It waits for them, since a file cannot be removed while a process has it open."""
        if self._handle:
            _kernel32.TerminateJobObject(self._handle, 1)
            end = time.perf_counter() + ENDING_SECONDS
            while self.members() and time.perf_counter() < end:
                time.sleep(0.002)
            handle, self._handle = self._handle, None
            _kernel32.CloseHandle(handle)
