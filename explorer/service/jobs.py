"""The queue of jobs, and every change of a job's state.

queued → running → finished, failed or cancelled. A job that the service stops goes back to queued.
"""

import json
import secrets
import sqlite3
import time
from collections.abc import Mapping, Sequence
from typing import Any

from explorer.files.places import shown
from explorer.service.database import Database
from explorer.service.limits import Refusal
from explorer.service.records import Job, State

#: As for a run that is stopped by SIGTERM.
CANCELLED_EXIT_CODE = 143

_CANCEL = (
    f"UPDATE jobs SET state = 'cancelled', status = 'interrupted', exit_code = {CANCELLED_EXIT_CODE}, "
    "progress = NULL, message = NULL, ended_at = ? WHERE id = ? AND cancelling"
)


def new_id() -> str:
    return secrets.token_hex(8)


class Jobs:
    """The table of jobs in the queue."""

    def __init__(self, database: Database, most_queued: int) -> None:
        self._transaction = database.transaction
        self._most_queued = most_queued

    def need_room(self) -> None:
        with self._transaction() as db:
            self._need_room(db)

    def add(self, job_id: str, store: str, warnings: Sequence[str]) -> Job:
        with self._transaction() as db:
            self._need_room(db)
            db.execute(
                "INSERT INTO jobs (id, store, warnings, created_at) VALUES (?, ?, ?, ?)",
                (job_id, store, json.dumps(warnings), time.time()),
            )
            return _get(db, job_id)

    def get(self, job_id: str) -> Job:
        with self._transaction() as db:
            return _get(db, job_id)

    def page(
        self, limit: int = -1, offset: int = 0, state: State | None = None, schedule: str | None = None
    ) -> tuple[list[Job], int]:
        """Some of the jobs that match, newest first, and how many do."""
        wanted = {
            key: value for key, value in (("state", state), ("schedule", schedule)) if value is not None
        }
        matching = "FROM jobs WHERE " + " AND ".join(["1", *(f"{key} = ?" for key in wanted)])
        values = tuple(wanted.values())
        with self._transaction() as db:
            total = db.execute(f"SELECT count(*) {matching}", values).fetchone()[0]
            query = f"SELECT * {matching} ORDER BY number DESC LIMIT ? OFFSET ?"
            rows = db.execute(query, (*values, limit, offset)).fetchall()
        return [_job(row) for row in rows], total

    def claim(self) -> Job | None:
        """The job that has waited longest, which is running from now on."""
        with self._transaction() as db:
            row = db.execute("SELECT id FROM jobs WHERE state = 'queued' ORDER BY number LIMIT 1").fetchone()
            if row is None:
                return None
            db.execute(
                "UPDATE jobs SET state = 'running', started_at = coalesce(started_at, ?) WHERE id = ?",
                (time.time(), row["id"]),
            )
            return _get(db, row["id"])

    def note(self, job_id: str, facts: Mapping[str, Any]) -> None:
        """Set some columns. Their names are ours, never a request's."""
        values = {
            key: json.dumps(value) if isinstance(value, dict | list) else value
            for key, value in facts.items()
        }
        if values:
            with self._transaction() as db:
                columns = ", ".join(f"{key} = ?" for key in values)
                db.execute(f"UPDATE jobs SET {columns} WHERE id = ?", (*values.values(), job_id))

    def end(self, job_id: str, exit_code: int, status: str | None = None, message: str | None = None) -> None:
        """End a job: finished with a `status`, or else failed."""
        outcome = {"status": status, "exit_code": exit_code, "message": message, "ended_at": time.time()}
        self.note(job_id, {"state": "finished" if status else "failed", "progress": None, **outcome})

    def cancel(self, job_id: str) -> Job:
        """Cancel a job: a queued one at once, and a running one when it is released."""
        with self._transaction() as db:
            state = _get(db, job_id).state
            if state in ("finished", "failed"):
                raise Refusal(409, f"Job {job_id} has {state} already.")
            db.execute("UPDATE jobs SET cancelling = 1 WHERE id = ?", (job_id,))
            db.execute(f"{_CANCEL} AND state = 'queued'", (time.time(), job_id))
            return _get(db, job_id)

    def release(self, job_id: str) -> Job:
        """Release a job that nothing runs now. Unless it has ended or is to be cancelled, it waits again."""
        with self._transaction() as db:
            db.execute(f"{_CANCEL} AND state = 'running'", (time.time(), job_id))
            db.execute(
                "UPDATE jobs SET state = 'queued', progress = NULL, message = NULL "
                "WHERE id = ? AND state = 'running'",
                (job_id,),
            )
            return _get(db, job_id)

    def _need_room(self, db: sqlite3.Connection) -> None:
        if db.execute("SELECT count(*) FROM jobs WHERE state = 'queued'").fetchone()[0] >= self._most_queued:
            raise Refusal(429, f"The queue is at its limit of {self._most_queued} waiting. Try again later.")


def _get(db: sqlite3.Connection, job_id: str) -> Job:
    row = db.execute("SELECT * FROM jobs WHERE id = ?", (job_id,)).fetchone()
    if row is None:
        raise Refusal(404, f"No job has the id {shown(job_id)}.")
    return _job(row)


def _job(row: sqlite3.Row) -> Job:
    decoded = {key: json.loads(row[key] or "null") for key in ("warnings", "progress")}
    return Job.model_validate(dict(row) | decoded)
