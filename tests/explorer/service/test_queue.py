import json
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest

from explorer.errors import InputError
from explorer.service import limits
from explorer.service.database import Database
from explorer.service.jobs import Jobs
from explorer.service.limits import Refusal
from explorer.service.schedules import Schedules
from explorer.service.submission import admit
from tests.service import body, sql


@pytest.fixture
def database(tmp_path):
    with closing(Database(tmp_path / "queue.sqlite")) as opened:
        yield opened


def test_a_queue_of_format_1_is_read_and_carried_on(tmp_path):
    sql(tmp_path, Path(__file__).with_name("queue_format_1.sql").read_text())
    with closing(Database(tmp_path / "queue.sqlite")) as database:
        jobs, schedules = Jobs(database, 10), Schedules(database)
        found = jobs.page()[0]
        assert [job.state for job in found] == ["queued", "running", "cancelled", "failed", "finished"]
        assert (found[-1].designs, found[-1].exit_code, found[-1].created_at.year) == (212, 0, 2026)
        assert found[1].progress.best == {"mass": 61.5}
        (schedule,), _ = schedules.page(10, 0)
        assert (schedule.cron, schedule.firings, schedule.last_job) == ("0 22 * * 1-5", 1, found[1].id)
        jobs.release(found[1].id)
        assert (jobs.claim().seconds, jobs.claim().id) == (12.5, found[0].id)
        jobs.end(found[1].id, 0, "time_limit")
        schedules.fire(schedule.next_at)
        assert jobs.claim().store == schedule.store


@pytest.mark.parametrize(
    ("change", "cause"),
    [("PRAGMA user_version = 2", "has format 2"), ("PRAGMA application_id = 0", "not a queue of Loadpath")],
)
def test_another_format_is_refused_and_left_alone(database, tmp_path, change, cause):
    sql(tmp_path, change)
    before = (tmp_path / "queue.sqlite").read_bytes()
    with pytest.raises(InputError, match=cause):
        Database(tmp_path / "queue.sqlite")
    assert (tmp_path / "queue.sqlite").read_bytes() == before


def test_a_cancellation_outlives_the_server(database):
    jobs = Jobs(database, 10)
    jobs.add("a", "jobs/a", [])
    jobs.claim()
    assert jobs.cancel("a").state == "running"
    assert Jobs(database, 10).release("a").state == "cancelled"
    assert jobs.claim() is None


def test_firings_neither_overlap_nor_pile_up(database):
    jobs, schedules = Jobs(database, 10), Schedules(database)
    due = schedules.add("s", "schedules/s", [], "* * * * *", "UTC").next_at
    schedules.fire(due - timedelta(seconds=1))
    assert jobs.claim() is None
    for minutes in (600, 600, 601):
        schedules.fire(due + timedelta(minutes=minutes))
    first = jobs.claim()
    schedules.fire(due + timedelta(minutes=605))
    assert jobs.page()[1] == 1
    jobs.end(first.id, 0, "time_limit")
    schedules.fire(due + timedelta(minutes=606))
    assert jobs.page()[1] == 2
    assert schedules.page(1, 0)[0][0].next_at == due + timedelta(minutes=607)


def test_a_schedule_whose_zone_has_gone_holds_up_no_other(database, tmp_path, caplog):
    schedules = Schedules(database)
    due = max(schedules.add(name, name, [], "@hourly", "UTC").next_at for name in "ab")
    sql(tmp_path, "UPDATE schedules SET timezone = 'Atlantis' WHERE id = 'a'")
    schedules.fire(due)
    assert [job.schedule for job in Jobs(database, 10).page()[0]] == ["b"]
    assert "Schedule a cannot fire" in caplog.text


def test_schedules_are_limited(database, monkeypatch):
    monkeypatch.setattr(limits, "SCHEDULES", 1)
    Schedules(database).add("a", "a", [], "@daily", "UTC")
    with pytest.raises(Refusal, match="limit of 1 schedules") as raised:
        Schedules(database).add("b", "b", [], "@daily", "UTC")
    assert raised.value.status == 429


@pytest.mark.parametrize(
    ("limit", "size", "place"),
    [
        ("NODES", 8, "model: nodes"),
        ("ELEMENTS", 15, "model: members"),
        ("LOAD_ENTRIES", 15, "model: load_cases"),
        ("VARIABLES", 4, "study: variables"),
        ("GOALS", 3, "objectives and constraints"),
        ("MODE", 2, "constraints.f.mode"),
    ],
)
def test_each_limit_admits_its_own_size_and_no_more(tmp_path, monkeypatch, limit, size, place):
    document, file = body(), tmp_path / "request.json"
    document["study"]["constraints"]["f"] = {"metric": "frequency", "mode": 2, "min": 1}
    file.write_text(json.dumps(document))
    monkeypatch.setattr(limits, limit, size)
    assert admit(str(file), scheduled=False) == {"warnings": [], "from": None}
    monkeypatch.setattr(limits, limit, size - 1)
    with pytest.raises(InputError, match=place):
        admit(str(file), scheduled=False)
