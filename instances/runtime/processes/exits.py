"""Exit statuses in words."""

import signal

_KILLED = -9  # by SIGKILL, which is what a system that is out of memory sends
_FIRST_WINDOWS_ERROR = 0xC0000000
_WINDOWS_ERRORS = {
    0xC0000005: " (access violation)",
    0xC0000094: " (division by zero)",
    0xC00000FD: " (stack overflow)",
    0xC0000135: " (a DLL that it needs is missing)",
}


def describe_exit(status: int) -> str:
    """A failed process's exit status in words."""
    if status >= _FIRST_WINDOWS_ERROR:
        meaning = _WINDOWS_ERRORS.get(status, "")
        return f"crashed with exit status 0x{status:X}{meaning}"
    if status >= 0:
        return f"crashed with exit status {status}"
    number = -status
    hint = ", perhaps for lack of memory" if status == _KILLED else ""
    return f"crashed on signal {number} ({signal.strsignal(number)}){hint}"
