"""A job object of Windows. No process can leave it, and all end when its owner does."""

import ctypes
import sys
import time
from ctypes import wintypes
from typing import Any

assert sys.platform == "win32"

SUSPENDED = 0x4  # a flag for a new process, so that it starts no other before it is in the job
ENDING_SECONDS = 1.0
POLL_SECONDS = 0.002  # between looks at whether the killed processes have ended

# A job's limits.
_KILL_ON_CLOSE = 0x2000
_NO_CRASH_DIALOG = 0x400
# Classes of information about a job.
_PROCESS_LIST = 3
_EXTENDED_LIMITS = 9
# Rights to a process.
_TERMINATE = 0x1
_SET_QUOTA = 0x100
_SUSPEND_RESUME = 0x800

_MOST_LISTED = 256

_kernel32 = ctypes.WinDLL("kernel32", use_last_error=True)
_kernel32.CreateJobObjectW.restype = wintypes.HANDLE
_kernel32.OpenProcess.restype = wintypes.HANDLE
_ntdll = ctypes.WinDLL("ntdll")


class _JobLimits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION on 64 bits, of which only the flags are set."""

    _fields_ = (
        ("times", ctypes.c_int64 * 2),
        ("flags", wintypes.DWORD),
        ("others", ctypes.c_uint64 * 15),
    )


class _JobProcesses(ctypes.Structure):
    """JOBOBJECT_BASIC_PROCESS_ID_LIST"""

    _fields_ = (
        ("assigned", wintypes.DWORD),
        ("listed", wintypes.DWORD),
        ("pids", ctypes.c_size_t * _MOST_LISTED),
    )


def _checked(result: Any) -> Any:
    """The result of a call to kernel32, unless it shows that the call has failed."""
    if not result:
        raise ctypes.WinError(ctypes.get_last_error())
    return result


class WindowsJob:
    def __init__(self) -> None:
        handle = _checked(_kernel32.CreateJobObjectW(None, None))
        self._handle: Any = wintypes.HANDLE(handle)
        limits = _JobLimits(flags=_KILL_ON_CLOSE | _NO_CRASH_DIALOG)
        size = ctypes.sizeof(limits)
        _checked(_kernel32.SetInformationJobObject(self._handle, _EXTENDED_LIMITS, ctypes.byref(limits), size))

    def add_and_resume(self, pid: int) -> None:
        """Add a process that was started as `SUSPENDED`, and let it run."""
        rights = _SET_QUOTA | _TERMINATE | _SUSPEND_RESUME
        handle = _checked(_kernel32.OpenProcess(rights, False, pid))
        process = wintypes.HANDLE(handle)
        try:
            _checked(_kernel32.AssignProcessToJobObject(self._handle, process))
            status = _ntdll.NtResumeProcess(process)
            if status:
                raise ctypes.WinError(_ntdll.RtlNtStatusToDosError(status))
        finally:
            _kernel32.CloseHandle(process)

    def members(self) -> set[int]:
        """The ids of its processes."""
        processes = _JobProcesses()
        if self._handle:
            size = ctypes.sizeof(processes)
            _kernel32.QueryInformationJobObject(self._handle, _PROCESS_LIST, ctypes.byref(processes), size, None)
        return set(processes.pids[: processes.listed])

    def kill(self) -> None:
        """Kill its processes and wait for them, since a file cannot be removed while a process has it open."""
        if not self._handle:
            return
        _kernel32.TerminateJobObject(self._handle, 1)
        deadline = time.perf_counter() + ENDING_SECONDS
        while self.members() and time.perf_counter() < deadline:
            time.sleep(POLL_SECONDS)
        handle = self._handle
        self._handle = None
        _kernel32.CloseHandle(handle)
