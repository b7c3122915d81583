"""A line on the terminal that says what a slow command is doing.

The library's calls release the GIL, so a thread can keep the line up to date during any of them.
"""

import contextlib
import os
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

_DELAY_SECONDS = 2.0
_REFRESH_SECONDS = 0.25
_ERASE = "\r\x1b[K"

_Item = TypeVar("_Item")


class _Line:
    def __init__(self) -> None:
        self.text = "starting"
        self.lock = threading.RLock()  # A warning may be printed during a pause.
        self._visible = False

    def erase(self) -> None:
        if self._visible:
            os.write(sys.stderr.fileno(), _ERASE.encode())
            self._visible = False

    def refresh_until(self, done: threading.Event) -> None:
        start = time.monotonic()
        done.wait(_DELAY_SECONDS)
        with contextlib.suppress(OSError):  # The terminal may go away.
            while not done.is_set():
                # A line that wraps could not be erased.
                width = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
                with self.lock:
                    text = f"mmc: {time.monotonic() - start:.0f} s, {self.text}"[:width]
                    self._visible = True
                    os.write(sys.stderr.fileno(), (_ERASE + text).encode(errors="replace"))
                done.wait(_REFRESH_SECONDS)


_line = _Line()


@contextlib.contextmanager
def shown() -> Iterator[None]:
    """Shows the line after two seconds, if the standard error is a terminal, and then erases it."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield
        return
    done = threading.Event()
    thread = threading.Thread(target=_line.refresh_until, args=(done,), daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
        with contextlib.suppress(OSError):
            _line.erase()


@contextlib.contextmanager
def paused() -> Iterator[None]:
    """Clears the line while whole lines are printed."""
    with _line.lock:
        _line.erase()
        yield


def doing(text: str) -> None:
    """Names the present step."""
    _line.text = text


def counted(items: Sequence[_Item], noun: str) -> Iterator[_Item]:
    """The items, with each as a step such as "point 3 of 20"."""
    for number, item in enumerate(items, 1):
        doing(f"{noun} {number} of {len(items)}")
        yield item
