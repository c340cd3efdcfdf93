"""Servers, coordinators and clusters that die."""

import json

import httpx
import pytest

from tests.runs import python, sizing, stored_ids, until, write_study
from tests.service import all_gone, body, endless, environment, server, sql


def test_jobs_and_schedules_survive_a_kill_and_a_stop(tmp_path):
    root, options = tmp_path / "root", ["--workers", 0, "--max-jobs", 1]
    file = write_study(tmp_path, sizing(trials=10**9, refine=False))
    with server(root, *options, token="") as first:
        token = (root / "token").read_text().strip()
        assert (root / "token").stat().st_mode & 0o777 == 0o600
        arguments = ["submit", file, "--url", first.url, "--token-file", root / "token", "--wait", "--json"]
        with python("-m", "explorer", *arguments, env=environment("")) as waiting:
            schedule = first.submit(body(time_limit=4) | {"cron": "0 0 29 2 *"}, "/schedules")
            job_id = until(lambda: first.http.get("/jobs").json())[0]["id"]
            before = first.wait(job_id, lambda job: job["designs"])
            children = first.children()
            first.process.kill()
            first.process.wait()
            until(lambda: all_gone(children), 20)
            ids = stored_ids(root / before["store"])
            assert len(ids) >= before["designs"]
            sql(root, "UPDATE schedules SET next_at = 0")

            with server(root, *options, token="", port=httpx.URL(first.url).port) as second:
                after = second.wait(job_id, lambda job: job["designs"] > len(ids))
                assert after["seconds"] > before["seconds"]
                second.cancel(job_id)
                assert waiting.wait(60) == 143
                assert json.load(waiting.stdout)["state"] == "cancelled"
                more = [row["design_id"] for row in second.designs(job_id)]
                assert (more[: len(ids)], len(set(more))) == (ids, len(more))

                def firings():
                    return second.http.get("/jobs", params={"schedule": schedule}).json()

                (missed,) = firings()
                missed = second.ended(missed["id"])
                assert (missed["state"], missed["status"]) == ("finished", "time_limit")
                sql(root, "UPDATE schedules SET next_at = 0")
                following = second.ended(until(lambda: firings()[:-1])[0]["id"])
                assert following["store"] == missed["store"]
                assert following["designs"] > missed["designs"]

                last = second.submit(endless())
                second.wait(last, lambda job: job["progress"])
                second.process.terminate()
                assert second.process.wait(60) == 143
    assert f"Job {last}: queued" in second.log.read_text()
    assert json.loads((root / "jobs" / last / "run.json").read_text())["status"] == "interrupted"
    assert token not in first.log.read_text() + second.log.read_text()


@pytest.mark.slow
def test_a_job_outlives_a_failing_neighbour_its_own_process_and_the_cluster(tmp_path):
    with server(tmp_path / "root", "--workers", 1) as service:
        sturdy = service.submit(endless())
        (coordinator,) = until(lambda: service.children("runner"))
        doomed = service.submit(body(trials=5))
        (service.root / "jobs" / doomed / "store.json").write_text("damaged")
        failed = service.ended(doomed)
        assert (failed["state"], "store.json" in failed["message"]) == ("failed", True)

        service.wait(sturdy, lambda job: job["designs"])
        for victim in (*service.children("cluster"), coordinator):
            victim.kill()
        done = service.wait(sturdy, lambda job: job["message"])["designs"]
        service.wait(sturdy, lambda job: job["designs"] > done and not job["message"])
        children = service.children()
    until(lambda: all_gone(children), 20)


def test_a_job_that_exhausts_its_memory_fails_alone(tmp_path):
    with server(tmp_path / "root", "--workers", 0, "--job-memory", 0.02) as service:
        for job_id in [service.submit(endless()) for _ in range(3)]:
            job = service.ended(job_id)
            assert (job["state"], job["exit_code"]) == ("failed", 1)
            assert "0.02 GiB of memory" in job["message"]
