"""Timing, and the other programs that the benchmarks run on the same data."""

import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits


def timed(job: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    result = job(*arguments)
    return time.perf_counter() - start, result


def cpu_timed(job: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    """In processor time, which other work on the machine hardly changes."""
    start = time.process_time()
    result = job(*arguments)
    return time.process_time() - start, result


def cpu_seconds(job: Callable[[], object], repeats: int = 10) -> float:
    job()  # compiles
    started = time.process_time()
    for _ in range(repeats):
        job()
    return (time.process_time() - started) / repeats


def one_thread() -> None:
    """Holds this process to one thread, and those that it starts, R among them."""
    os.environ.update(SMOOTHING_NUM_THREADS="1", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    threadpool_limits(1)


def _with_peak(job: Callable[..., Any], *arguments: Any) -> tuple[Any, int]:
    result = job(*arguments)
    peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if "VmHWM" in line)
    return result, 1024 * int(peak.split()[1])


def in_new_process(job: Callable[..., Any], *arguments: Any) -> tuple[Any, int]:
    """The job's result, and the most memory that its whole process held, in bytes (Linux)."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_with_peak, job, *arguments).result()


def in_r(
    expression: str, setup: str = "", cpu: bool = False, **columns: np.ndarray
) -> tuple[float, np.ndarray]:
    """The seconds that R spends on `expression` alone, and the numbers that it gives."""
    clocks = "c('user.self', 'sys.self')" if cpu else "'elapsed'"
    with tempfile.TemporaryDirectory() as folder:
        lines = [setup]
        for name, column in columns.items():
            np.ascontiguousarray(column, dtype=float).tofile(Path(folder, name))
            lines.append(f'{name} <- readBin("{name}", "double", {len(column)})')
        lines += [
            f"seconds <- sum(system.time(result <- {expression})[{clocks}])",
            'writeBin(c(seconds, as.numeric(result)), "result")',
        ]
        done = subprocess.run(["Rscript", "-e", "\n".join(lines)], cwd=folder, capture_output=True, text=True)
        if done.returncode:
            raise ValueError(done.stderr.strip())
        numbers = np.fromfile(Path(folder, "result"))
    return float(numbers[0]), numbers[1:]
