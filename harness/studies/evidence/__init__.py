"""What a referee needs beside a study's tables, and the files in which a report's folder holds it.

It may import a study's layouts, its jobs and its environment.
"""

from .records import TrialRuns
from .writer import StudyEvidence

__all__ = ["StudyEvidence", "TrialRuns"]
