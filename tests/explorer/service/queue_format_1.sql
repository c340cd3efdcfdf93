-- A queue of format 1. Every later version must read it, so this file never changes.
BEGIN;
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    state TEXT NOT NULL DEFAULT 'queued',
    cancelling INTEGER NOT NULL DEFAULT 0,
    schedule TEXT,
    store TEXT NOT NULL,
    warnings TEXT NOT NULL,
    trials INTEGER NOT NULL DEFAULT 0,
    designs INTEGER NOT NULL DEFAULT 0,
    feasible INTEGER NOT NULL DEFAULT 0,
    seconds REAL NOT NULL DEFAULT 0,
    progress TEXT,
    status TEXT,
    exit_code INTEGER,
    message TEXT,
    created_at REAL NOT NULL,
    started_at REAL,
    ended_at REAL
);
CREATE INDEX jobs_by_state ON jobs (state);
CREATE INDEX jobs_by_schedule ON jobs (schedule);
CREATE TABLE schedules (
    number INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    cron TEXT NOT NULL,
    timezone TEXT NOT NULL,
    store TEXT NOT NULL,
    warnings TEXT NOT NULL,
    next_at REAL NOT NULL,
    created_at REAL NOT NULL
);
PRAGMA application_id = 1280332081;
PRAGMA user_version = 1;
INSERT INTO jobs VALUES
    (1, '5f0c2a9e41d7b803', 'finished', 0, NULL, 'jobs/5f0c2a9e41d7b803', '["model: a doubt"]', 40, 212, 97, 3.25,
     NULL, 'finished', 0, NULL, 1790000000.5, 1790000001.0, 1790000005.0),
    (2, '9b1e77c0d24a6f35', 'failed', 0, NULL, 'jobs/9b1e77c0d24a6f35', '[]', 0, 0, 0, 0.0,
     NULL, NULL, 1, 'The disk is full.', 1790000010.0, 1790000011.0, 1790000012.0),
    (3, 'c43d08f6a5e1927b', 'cancelled', 1, NULL, 'jobs/c43d08f6a5e1927b', '[]', 0, 0, 0, 0.0,
     NULL, 'interrupted', 143, NULL, 1790000020.0, NULL, 1790000021.0),
    (4, '17aa63be90f4c5d2', 'running', 0, 'e8625d1c3b7f04a9', 'schedules/e8625d1c3b7f04a9', '[]', 900, 900, 410, 12.5,
     '{"fraction": 0.25, "rate": 72.0, "seconds_left": 37.5, "front": 1, "best": {"mass": 61.5}}',
     NULL, NULL, NULL, 1790020800.0, 1790020800.5, NULL),
    (5, '2d94f1085cb3e7a6', 'queued', 0, NULL, 'jobs/2d94f1085cb3e7a6', '[]', 0, 0, 0, 0.0,
     NULL, NULL, NULL, NULL, 1790020810.0, NULL, NULL);
INSERT INTO schedules VALUES
    (1, 'e8625d1c3b7f04a9', '0 22 * * 1-5', 'Europe/Berlin', 'schedules/e8625d1c3b7f04a9', '[]',
     1790107200.0, 1790000030.0);
COMMIT;
