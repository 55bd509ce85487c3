"""Plans in our own files, and as other programs print them. It may import the rest of `formats`."""

from .files import PLAN_ONLY, holds_plan, plan_bytes, read_assignment, read_plan, write_plan
from .translation import FORMAT

__all__ = ["FORMAT", "PLAN_ONLY", "holds_plan", "plan_bytes", "read_assignment", "read_plan", "write_plan"]
