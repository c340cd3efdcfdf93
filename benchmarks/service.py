"""How quickly the job service answers while it works."""

import json
import os
import secrets
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import httpx
import numpy as np

from benchmarks.structures import STATICS, roof, sizing
from benchmarks.tables import Table, against

TARGET_MS = 100


def run(quick: bool = False) -> list[Table]:
    requests, bays = (30, 4) if quick else (300, 10)
    rows: list[list[str | float]] = []
    with tempfile.TemporaryDirectory() as scratch, _service(Path(scratch)) as http:

        def measure(situation: str, route: str) -> None:
            median, tail = np.percentile(_milliseconds(http, route, requests), [50, 99]).tolist()
            rows.append([situation, median, tail, against(median, at_most=TARGET_MS)])

        measure("No job", "/jobs")
        first = _running(http, _body(bays))
        measure("One job", first)
        second = _running(http, _body(bays + 1))
        measure("Two jobs", first)
        large = _body(3 * bays)
        large["study"]["search"]["cache_bytes"] = 1 << 40  # refused, but only after all other checks
        content = json.dumps(large)
        with (
            _repeating(lambda: http.post("/jobs", content=content)),
            _repeating(lambda: http.get(f"{second}/designs.parquet").raise_for_status()),
        ):
            measure("Two jobs, uploads and downloads", first)
        assert all(http.get(job).json()["state"] == "running" for job in (first, second))
    method = (
        f"{requests} status requests, 20 ms apart, to `loadpath serve` on loopback with a local worker for "
        f"each core. The jobs size Roof({bays}) and Roof({bays + 1}) without refinement. In the last row, "
        f"one client keeps sending Roof({3 * bays}) to be checked, and another fetching a Parquet file."
    )
    return [Table("Job service", method, ["While it has", "Median, ms", "99 %, ms", "Target, ms"], rows)]


def _body(bays: int) -> dict[str, Any]:
    model = roof(bays)
    objectives = {"mass": {"metric": "mass", "goal": "min"}, "sag": STATICS["sag"]}
    search = {"trials": 10**9, "refine": False}
    study = {"variables": sizing(model, 16), "objectives": objectives, "search": search}
    return {"model": model, "study": study}


def _running(http: httpx.Client, body: dict[str, Any]) -> str:
    """The route of a new job, once it is storing designs."""
    route = http.post("/jobs", json=body).raise_for_status().headers["Location"]
    while not (job := http.get(route).json())["designs"]:
        assert job["state"] in ("queued", "running"), job
        time.sleep(0.2)
    return route


def _milliseconds(http: httpx.Client, route: str, count: int) -> list[float]:
    times = []
    for _ in range(count):
        time.sleep(0.02)
        start = time.perf_counter()
        http.get(route).raise_for_status()
        times.append(1e3 * (time.perf_counter() - start))
    return times


@contextmanager
def _repeating(work: Callable[[], object]) -> Iterator[None]:
    stop = threading.Event()

    def repeat() -> None:
        while not stop.is_set():
            work()

    thread = threading.Thread(target=repeat)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


@contextmanager
def _service(folder: Path) -> Iterator[httpx.Client]:
    token, log = secrets.token_hex(16), folder / "log"
    command = [sys.executable, "-m", "explorer", "serve", "--root", str(folder / "root"), "--port", "0"]
    with (
        log.open("w") as stream,
        subprocess.Popen(command, env={**os.environ, "LOADPATH_TOKEN": token}, stderr=stream) as server,
    ):
        try:
            while not (url := log.read_text().partition("Listening on ")[2]).endswith("\n"):
                assert server.poll() is None, log.read_text()
                time.sleep(0.1)
            headers = {"Authorization": f"Bearer {token}"}
            with httpx.Client(base_url=url.split()[0], headers=headers, timeout=120, trust_env=False) as http:
                yield http
        finally:
            server.terminate()
