"""Real servers on loopback, and bodies to send them."""

import re
import sqlite3
import subprocess
from contextlib import closing, contextmanager, suppress
from io import BytesIO

import httpx
import psutil
import pyarrow.parquet as pq

from tests.runs import ENVIRONMENT, cantilever, python, sizing, until

TOKEN = "a-token-for-these-tests-only"


def body(**search):
    return {"model": cantilever(), "study": sizing(refine=False, sampler="random", **search)}


def endless():
    return body(trials=10**9)


def environment(token=TOKEN):
    return {**ENVIRONMENT, "LOADPATH_TOKEN": token}


class Server:
    def __init__(self, process, root, log, url, http):
        self.process, self.root, self.log, self.url, self.http = process, root, log, url, http

    def submit(self, document, route="/jobs"):
        response = self.http.post(route, json=document)
        assert response.status_code == 201, response.text
        return response.json()["id"]

    def job(self, job_id):
        return self.http.get(f"/jobs/{job_id}").json()

    def wait(self, job_id, condition):
        """The job once `condition` holds for it. It must not end before that."""

        def reached():
            job = self.job(job_id)
            assert condition(job) or job["state"] in ("queued", "running"), job
            return condition(job) and job

        return until(reached)

    def ended(self, job_id):
        return self.wait(job_id, lambda job: job["ended_at"])

    def cancel(self, job_id):
        return self.http.post(f"/jobs/{job_id}/cancel").json()

    def designs(self, job_id):
        response = self.http.get(f"/jobs/{job_id}/designs.parquet")
        assert response.status_code == 200, response.text
        return pq.read_table(BytesIO(response.content)).to_pylist()

    def children(self, program=None):
        """The server's own descendants, or those that run one of its programs."""
        found = []
        for child in psutil.Process(self.process.pid).children(recursive=True):
            with suppress(psutil.Error):
                if program is None or child.cmdline()[-1:] == [program]:
                    found.append(child)
        return found


@contextmanager
def server(root, *options, token=TOKEN, port=0):
    log = root.with_suffix(".log")
    arguments = ["-m", "explorer", "serve", "--root", root, "--port", port, *options]
    with (
        log.open("w") as stream,
        python(*arguments, env=environment(token), stdout=stream, stderr=subprocess.STDOUT) as process,
    ):

        def address():
            assert process.poll() is None, log.read_text()
            return re.search(r"Listening on (\S+)\n", log.read_text())

        url = until(address)[1]
        headers = {"Authorization": f"Bearer {token or (root / 'token').read_text().strip()}"}
        with httpx.Client(base_url=url, headers=headers, timeout=90, trust_env=False) as http:
            yield Server(process, root, log, url, http)


def all_gone(processes):
    def lives(process):
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    return not any(map(lives, processes))


def sql(root, script):
    root.mkdir(exist_ok=True)
    with closing(sqlite3.connect(root / "queue.sqlite", timeout=30)) as database:
        database.executescript(script)
