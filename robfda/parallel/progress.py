"""Tell the user about long work: with a bar, and with a warning if there is a faster way."""

import math
import sys
import threading
import time
from typing import Any

from robfda.arguments import check_flag
from robfda.notes import warn_user

_SECONDS_BEFORE_BAR = 2.0
# The time for all steps is forecast once, from those of the first second.
_SECONDS_BEFORE_FORECAST = 1.0
_LONG_SECONDS = 180


def _someone_is_watching() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _seconds_before_bar(show: bool | None) -> float:
    if show is None:
        return _SECONDS_BEFORE_BAR if _someone_is_watching() else math.inf
    return 0.0 if check_flag("progress", show) else math.inf


class Progress:
    """Count finished steps. `show` is True, False, or None for a bar after two seconds."""

    def __init__(self, total: int, title: str, show: bool | None, faster_way: str = "") -> None:
        self.total = total
        self.title = title
        self.faster_way = faster_way
        self.done = 0
        self.bar: Any = None
        self.started = time.monotonic()
        self.seconds_before_bar = _seconds_before_bar(show)
        self.owes_forecast = bool(faster_way) and show is not False

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *exception: object) -> None:
        if self.bar is not None:
            self.bar.close()

    def advance(self) -> None:
        """Record one finished step."""
        self.done += 1
        spent = time.monotonic() - self.started
        if self.owes_forecast and spent >= _SECONDS_BEFORE_FORECAST:
            self._warn_if_long(spent * self.total / self.done)
        if self.bar is not None:
            self.bar.update()
        elif spent >= self.seconds_before_bar:
            self.bar = self._open_bar()

    def _warn_if_long(self, seconds: float) -> None:
        self.owes_forecast = False
        if seconds > _LONG_SECONDS:
            warn_user(
                f"{self.title}: this will take about {seconds / 60:,.0f} minutes. {self.faster_way}"
            )

    def _open_bar(self) -> Any:
        from tqdm import tqdm

        class Bar(tqdm):
            # tqdm's monitor thread and process lock would outlive the call.
            monitor_interval = 0
            _lock = threading.RLock()

            def __del__(self) -> None:
                """Leave closing to `Progress`. Ctrl-C can leave a bar too unfinished to close."""

        layout = "{l_bar}{bar}| {remaining} left"
        return Bar(
            total=self.total, initial=self.done, desc=self.title, leave=False, bar_format=layout
        )
