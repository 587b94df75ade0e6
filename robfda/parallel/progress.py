"""A progress bar that appears only when work turns out to be long."""

import sys
import threading
import time
from typing import Any

from robfda.arguments import check_flag

QUIET_SECONDS = 2.0


def _someone_is_watching() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class Progress:
    """Count finished steps. `show` is True, False, or None for a bar after two seconds."""

    def __init__(self, total: int, title: str, show: bool | None) -> None:
        self.total, self.title, self.done = total, title, 0
        self.bar: Any = None
        if show is None:
            wait = QUIET_SECONDS if _someone_is_watching() else float("inf")
        else:
            wait = 0.0 if check_flag("progress", show) else float("inf")
        self.appears_at = time.monotonic() + wait

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *exception: object) -> None:
        if self.bar is not None:
            self.bar.close()

    def advance(self) -> None:
        """Record one finished step."""
        self.done += 1
        if self.bar is not None:
            self.bar.update()
        elif time.monotonic() >= self.appears_at:
            self.bar = self._open_bar()

    def _open_bar(self) -> Any:
        from tqdm import tqdm

        class Bar(tqdm):
            # tqdm's monitor thread and process lock would outlive the call.
            monitor_interval = 0
            _lock = threading.RLock()

        layout = "{l_bar}{bar}| {remaining} left"
        return Bar(
            total=self.total, initial=self.done, desc=self.title, leave=False, bar_format=layout
        )
