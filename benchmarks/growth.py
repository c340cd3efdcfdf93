"""How time and memory grow with the model, and how soon a command answers."""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.designs import scored
from benchmarks.structures import EVERYTHING, STATICS, mixed, roof, study
from benchmarks.tables import Table, against, median_seconds, ratio
from explorer.run import local_cluster
from loadpath import run as run_study


def run(quick: bool = False) -> list[Table]:
    return [growth((8, 16) if quick else (64, 200)), start_up()]


def growth(sizes: tuple[int, ...]) -> Table:
    rows, first = [], None
    for bays in sizes:
        model = roof(bays)
        bounded = {"sag": {"metric": "displacement", "max": 1e6}}
        plain, full = (study(model, mixed(model, bays), goals | bounded) for goals in (STATICS, EVERYTHING))
        freedoms = 3 * (len(model["nodes"]) - len(model["supports"]))
        times = [1e3 * scored(each.problem, 400)[0] for each in (plain, full)]
        first = first or [seconds / freedoms for seconds in times]
        growths = [seconds / freedoms / base for seconds, base in zip(times, first, strict=True)]
        with local_cluster(1) as client, tempfile.TemporaryDirectory() as scratch:
            summary = run_study(full, scratch, analyses=60, client=client)
            assert summary.feasible
            memory = max(client.run(_peak_bytes).values()) / 1e9
        cells = [ratio(value, at_most=1) for value in growths] if rows else ["", ""]
        rows.append([bays, freedoms, times[0], cells[0], times[1], cells[1], ratio(memory, at_most=4)])
    return Table(
        "Larger roofs",
        "ms a design with the 16 mixed variables, for displacements and stresses, and with redundancy and "
        "six frequencies too. Growth is the time per freedom over the first row's. Memory is a worker's "
        "peak in a refined study of 60 designs with all those metrics, the final check included.",
        ["Bays", "Freedoms", "Statics", "Growth", "Everything", "Growth", "Worker, GB"],
        rows,
    )


def _peak_bytes() -> int:
    # Not getrusage: its peak is inherited from the parent process.
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(1024 * int(line.split()[1]) for line in lines if line.startswith("VmHWM"))


def start_up() -> Table:
    def command(*arguments: str) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            program = Path(sys.executable).with_name("loadpath")
            subprocess.run([program, *arguments], cwd=scratch, check=True, capture_output=True)

    ten_bar = str(Path(__file__).parent / "problems/truss10/study.yaml")
    commands = {
        "`loadpath --help`": (["--help"], 0.3),
        "`loadpath run` on the 10-bar truss, 2,000 analyses": (["run", ten_bar], 10),
    }
    rows = []
    for name, (arguments, target) in commands.items():
        seconds = median_seconds(lambda arguments=arguments: command(*arguments), 3)
        rows.append([name, seconds, against(seconds, at_most=target)])
    return Table(
        "From command to answer",
        "Whole processes with default settings, once the compiled kernels are cached.",
        ["Command", "Seconds", "Target"],
        rows,
    )
