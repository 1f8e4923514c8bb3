"""Timing, fresh processes, peak memory and tables."""

import multiprocessing
import re
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

from exactquad.display.sheet import Sheet

T = TypeVar("T")


def timed(work: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The least time that the work took, and its result."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return min(times), result


def in_fresh_process(work: Callable[..., T], *args: Any) -> tuple[T, str]:
    """Run a module-level function with nothing cached. Also gives the process's peak memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, *args).result()


def _with_peak(work: Callable[..., T], *args: Any) -> tuple[T, str]:
    result = work(*args)
    if sys.platform != "linux":
        return result, "not measured"
    # getrusage would report the parent's peak, which a child inherits.
    kilobytes = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    return result, f"{int(kilobytes) / 1024:.0f} MB"


def seconds(duration: float) -> str:
    """A time, in a fitting unit."""
    return f"{duration:.2f} s" if duration >= 1 else f"{duration * 1000:.3g} ms"


def ratio(value: float) -> str:
    """A ratio, to two or three digits."""
    return f"{value:.0f}" if value >= 100 else f"{value:.1f}" if value >= 3 else f"{value:.2f}"


def show(title: str, header: list[str], rows: list[list[str]]) -> None:
    """Print a table in Markdown."""
    print(f"### {title}\n\n{Sheet(header, rows).markdown()}\n", flush=True)
