"""What reading any input takes: the files, the problem list, the cache and the progress bar."""

from dataclasses import dataclass

from engine.core.cache import Cache
from engine.core.problems import Problems
from engine.core.progress import Progress
from engine.study.common.files import Files


@dataclass(frozen=True)
class Workspace:
    """Handed to the readers of the study's parts. Methods never see it."""

    files: Files
    problems: Problems
    cache: Cache
    progress: Progress
