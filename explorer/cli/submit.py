"""`loadpath submit`"""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from explorer.cli.options import AsJson, StudyFile, study_with_flags
from explorer.cli.output import counted, duration, print_json, say, warn
from explorer.cli.serve import HOST, PORT
from explorer.errors import InputError
from explorer.progress import progress_display
from explorer.signals import stop_on_signals
from workers.warning import CodedWarning, to_records

if TYPE_CHECKING:
    from explorer.service.client import ServiceClient
    from explorer.service.records import Job
    from explorer.study import Study


def submit(
    file: StudyFile,
    url: Annotated[
        str, typer.Option("--url", envvar="LOADPATH_URL", metavar="URL", help="The service's address.")
    ] = f"http://{HOST}:{PORT}",
    token_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Holds the token. Default: LOADPATH_TOKEN does.")
    ] = None,
    wait: Annotated[bool, typer.Option("--wait", help="Follow the job, and exit as `run` would.")] = False,
    start_from: Annotated[
        str | None, typer.Option("--from", metavar="JOB", help="Start from the designs of an earlier job.")
    ] = None,
    trials: Annotated[int | None, typer.Option(min=1, metavar="N", help="Overrides the study's.")] = None,
    time_limit: Annotated[float | None, typer.Option(metavar="S", help="Overrides the study's.")] = None,
    seed: Annotated[int | None, typer.Option(min=0, metavar="N", help="Overrides the study's.")] = None,
    cron: Annotated[
        str | None, typer.Option(metavar="LINE", help="Make a schedule, such as '0 22 * * 1-5'.")
    ] = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="The schedule's. Default: UTC.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Send a study to the job service."""
    from explorer.service import tokens
    from explorer.service.client import ServiceClient

    if cron is not None and wait:
        raise InputError("--wait follows one job, and --cron makes a schedule. Give one of them.")
    if cron is None and timezone is not None:
        raise InputError("--timezone belongs to a schedule. Give --cron as well.")
    token = tokens.from_file(token_file) if token_file else tokens.from_environment()
    if token is None:
        raise InputError("The service needs its token. Set LOADPATH_TOKEN, or give --token-file.")
    with closing(ServiceClient(url, token)) as client:
        flags = {"trials": trials, "time_limit": time_limit, "seed": seed}
        study = study_with_flags(file, **flags)
        body = _body(study, flags) | ({} if start_from is None else {"from": start_from})
        if cron is None:
            reply = client.post("/jobs", body)
            say(f"Queued as {client.url}/jobs/{reply['id']}")
        else:
            reply = client.post("/schedules", body | {"cron": cron, "timezone": timezone or "UTC"})
            say(f"Scheduled, first for {reply['next_at']}")
        warn(_news(reply["warnings"], study.warnings))
        if wait:
            raise typer.Exit(_follow(client, reply["id"], as_json, reply["warnings"]))
    if as_json:
        print_json(reply)
    else:
        print(reply["id"])


def _news(labelled: Sequence[str], known: Sequence[CodedWarning]) -> list[CodedWarning]:
    """The service's warnings of other kinds than those that reading the study gave."""
    codes = {warning.code for warning in known}
    return [warning for warning in map(CodedWarning.from_labelled, labelled) if warning.code not in codes]


def _body(study: "Study", search: Mapping[str, object]) -> dict[str, Any]:
    """The model goes in the native format, with the sections of its own catalogues in it."""
    given = {key: value for key, value in search.items() if value is not None}
    document = {**study.document, "search": study.document.get("search", {}) | given}
    skipped = to_records(warning for warning in study.warnings if warning.code == "skipped_case")
    model = study.model.document | ({"warnings": skipped} if skipped else {})
    origin = study.model.origin
    source = {"source": b64encode(origin.packed()).decode()} if origin else {}
    return {"model": model, "study": document, **source}


def _follow(client: "ServiceClient", job_id: str, as_json: bool, told: Sequence[str]) -> int:
    """Show a job until it ends, and give the exit code."""
    job = None
    said = None
    with stop_on_signals() as stop, progress_display() as show:
        from explorer.run import Progress

        for job in client.watch(job_id, stop):
            if job.active and job.message not in (None, said):
                say(f"warning: {(said := job.message)}")
            if job.progress:
                pace = job.progress.model_dump()
                show(Progress(job.trials, job.designs, job.feasible, job.seconds, **pace))
    if as_json:
        print_json(job.model_dump(mode="json") if job else {"id": job_id})
    if job is None or job.exit_code is None:
        say(f"Job {job_id} goes on. To stop it: POST {client.url}/jobs/{job_id}/cancel")
        return stop.exit_code
    (say if as_json else print)(_summary(job, f"{client.url}/jobs/{job_id}"))
    warn(CodedWarning.from_labelled(warning) for warning in job.warnings if warning not in told)
    if job.state == "failed":
        say(f"error: {job.message}")
    return job.exit_code


def _summary(job: "Job", address: str) -> str:
    lines = [
        f"Job {job.id} {job.state} after {duration(job.seconds)}: {counted(job.trials, 'trial')}, "
        f"{counted(job.designs, 'design')}, {job.feasible:,} feasible."
    ]
    if job.designs:
        lines += [f"  {address}/{result}" for result in ("front", "designs.parquet", "report")]
    return "\n".join(lines)
