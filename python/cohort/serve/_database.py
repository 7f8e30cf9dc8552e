"""All that the service has acknowledged, in one SQLite file. Each method is one transaction."""

import json
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any, Literal

from cohort.serve._refusal import RefusalError
from cohort.serve._settings import StartError

FILE_NAME = "cohort.sqlite"
_KEPT_JOBS = 1000  # of those that have ended
_MOST_STARTS = 2  # of a job. It may be what has brought the process down.

# Step k leads from version k to version k + 1. A released step never changes.
_STEPS = [
    """
    CREATE TABLE fleets (
        name TEXT PRIMARY KEY,
        outline TEXT NOT NULL,
        summary TEXT NOT NULL,
        state TEXT NOT NULL
    ) STRICT;
    CREATE TABLE plans (
        fleet TEXT PRIMARY KEY REFERENCES fleets ON DELETE CASCADE,
        step_minutes INTEGER NOT NULL,
        times TEXT NOT NULL,
        plan TEXT NOT NULL,
        report BLOB NOT NULL
    ) STRICT;
    CREATE TABLE schedules (
        fleet TEXT NOT NULL REFERENCES plans ON DELETE CASCADE,
        unit TEXT NOT NULL,
        type TEXT NOT NULL,
        product TEXT,
        power_kw TEXT NOT NULL,
        PRIMARY KEY (fleet, unit)
    ) STRICT;
    CREATE TABLE jobs (
        number INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        fleet TEXT NOT NULL,
        state TEXT NOT NULL DEFAULT 'queued',
        starts INTEGER NOT NULL DEFAULT 0,
        errors TEXT NOT NULL DEFAULT '[]'
    ) STRICT;
    """,
]
_IS_OPEN = "state IN ('queued', 'running')"


@dataclass(frozen=True)
class StoredFleet:
    """Each is JSON: its size, the answer to a GET, and `Fleet.dumps()`."""

    outline: str
    summary: str
    state: str


@dataclass(frozen=True)
class StoredPlan:
    step_minutes: int
    plan: str  # JSON
    report: bytes  # compressed with gzip
    schedules: Sequence[tuple[str, str, str | None, str]]  # as the columns of their table


class Database:
    """Any thread may call it. It locks its file against other processes until it is closed."""

    def __init__(self, folder: Path) -> None:
        self._lock = threading.Lock()
        file = folder / FILE_NAME
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            file.touch(mode=0o600)
            self._db = sqlite3.connect(file, timeout=0, check_same_thread=False)
            self._db.execute("PRAGMA locking_mode = EXCLUSIVE")
            self._upgrade(file)
        except (OSError, sqlite3.Error) as error:
            is_busy = getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY
            cause = "another process is using it" if is_busy else error
            raise StartError(f"{file}: {cause}") from error

    def close(self) -> None:
        with self._lock:
            self._db.close()

    def fleet_names(self) -> list[str]:
        with self._transaction() as db:
            return [name for (name,) in db.execute("SELECT name FROM fleets ORDER BY name")]

    def fleet_part(self, name: str, part: Literal["outline", "summary", "state"]) -> str:
        with self._transaction() as db:
            return str(_fleet_row(db, name, part)[0])

    def create_fleet(self, name: str, fleet: StoredFleet, most_fleets: int) -> bool:
        """It replaces one of that name, with its plan. Returns whether there was none."""
        with self._transaction() as db:
            _refuse_further_fleet(db, name, most_fleets)
            is_new = not db.execute("DELETE FROM fleets WHERE name = ?", [name]).rowcount
            db.execute("INSERT INTO fleets VALUES (?, ?, ?, ?)", [name, *astuple(fleet)])
            return is_new

    def require_room(self, name: str, most_fleets: int) -> None:
        with self._transaction() as db:
            _refuse_further_fleet(db, name, most_fleets)

    def change_fleet(self, name: str, fleet: StoredFleet) -> None:
        with self._transaction() as db:
            db.execute(
                "UPDATE fleets SET outline = ?, summary = ?, state = ? WHERE name = ?",
                [*astuple(fleet), name],
            )

    def delete_fleet(self, name: str) -> None:
        with self._transaction() as db:
            _fleet_row(db, name)
            db.execute("DELETE FROM fleets WHERE name = ?", [name])

    def keep_plan(self, name: str, state: str, plan: StoredPlan, job: str | None) -> None:
        """With it goes the state of the fleet that now follows it, and its job is done."""
        with self._transaction() as db:
            db.execute("UPDATE fleets SET state = ? WHERE name = ?", [state, name])
            db.execute("DELETE FROM plans WHERE fleet = ?", [name])
            db.execute(
                "INSERT INTO plans "
                "VALUES (:name, :step, json_extract(:plan, '$.times'), :plan, :page)",
                {"name": name, "step": plan.step_minutes, "plan": plan.plan, "page": plan.report},
            )
            rows = ((name, *row) for row in plan.schedules)
            db.executemany("INSERT INTO schedules VALUES (?, ?, ?, ?, ?)", rows)
            db.execute("UPDATE jobs SET state = 'done' WHERE id = ?", [job])

    def plan(self, name: str) -> str:
        with self._transaction() as db:
            return str(_plan_row(db, name, "plan")[0])

    def report(self, name: str) -> bytes:
        with self._transaction() as db:
            return bytes(_plan_row(db, name, "report")[0])

    def schedule(self, name: str, unit: str) -> dict[str, Any]:
        with self._transaction() as db:
            step_minutes, times = _plan_row(db, name, "step_minutes, times")
            query = "SELECT type, product, power_kw FROM schedules WHERE fleet = ? AND unit = ?"
            row = db.execute(query, [name, unit]).fetchone()
        if row is None:
            raise RefusalError(404, f"the latest plan of '{name}' has no unit '{unit}'", "unit")
        return {
            "name": unit,
            "type": row[0],
            "product": row[1],
            "step_minutes": step_minutes,
            "times": json.loads(times),
            "power_kw": json.loads(row[2]),
        }

    def add_job(self, job: str, fleet: str) -> None:
        with self._transaction() as db:
            _fleet_row(db, fleet)
            db.execute("INSERT INTO jobs (id, fleet) VALUES (?, ?)", [job, fleet])
            ended = f"SELECT number FROM jobs WHERE NOT {_IS_OPEN} ORDER BY number DESC"
            db.execute(f"DELETE FROM jobs WHERE number IN ({ended} LIMIT -1 OFFSET {_KEPT_JOBS})")

    def start_job(self, job: str) -> None:
        with self._transaction() as db:
            db.execute("UPDATE jobs SET state = 'running', starts = starts + 1 WHERE id = ?", [job])

    def put_job_back(self, job: str) -> None:
        """It has been stopped on purpose, so its starts say nothing against it."""
        with self._transaction() as db:
            query = f"UPDATE jobs SET state = 'queued', starts = 0 WHERE id = ? AND {_IS_OPEN}"
            db.execute(query, [job])

    def end_job(
        self, job: str, state: Literal["failed", "cancelled"], errors: Sequence[object] = ()
    ) -> None:
        """One that has ended already stays as it is."""
        with self._transaction() as db:
            query = f"UPDATE jobs SET state = ?, errors = ? WHERE id = ? AND {_IS_OPEN}"
            db.execute(query, [state, json.dumps(errors), job])

    def job(self, job: str) -> dict[str, Any]:
        with self._transaction() as db:
            row = db.execute("SELECT fleet, state, errors FROM jobs WHERE id = ?", [job]).fetchone()
        if row is None:
            raise RefusalError(404, f"there is no job '{job}'", "job")
        return {"id": job, "fleet": row[0], "state": row[1], "errors": json.loads(row[2])}

    def requeue_jobs(self) -> list[tuple[str, str]]:
        """The jobs that the last process has left, with their fleets, in their order."""
        cause = f"the service went down {_MOST_STARTS} times while this job ran"
        with self._transaction() as db:
            db.execute(
                f"UPDATE jobs SET state = 'failed', errors = ? WHERE {_IS_OPEN} AND starts >= ?",
                [json.dumps([{"path": "", "cause": cause}]), _MOST_STARTS],
            )
            db.execute(f"UPDATE jobs SET state = 'queued' WHERE {_IS_OPEN}")
            query = f"SELECT id, fleet FROM jobs WHERE {_IS_OPEN} ORDER BY number"
            return db.execute(query).fetchall()

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._lock, self._db:
            yield self._db

    def _upgrade(self, file: Path) -> None:
        (version,) = self._db.execute("PRAGMA user_version").fetchone()
        if version > len(_STEPS):
            raise StartError(
                f"{file} has version {version}, but this Cohort knows only up to {len(_STEPS)}"
            )
        if version <= 0 and self._db.execute("SELECT 1 FROM sqlite_schema").fetchone():
            raise StartError(f"{file} is another program's database")
        self._db.execute("PRAGMA journal_mode = WAL")
        self._db.execute("PRAGMA synchronous = FULL")  # A commit returns when it is on the disk.
        self._db.execute("PRAGMA foreign_keys = ON")
        for reached, step in enumerate(_STEPS[version:], version + 1):
            self._db.executescript(f"BEGIN; {step} PRAGMA user_version = {reached}; COMMIT;")


def _fleet_row(db: sqlite3.Connection, name: str, columns: str = "1") -> Any:
    row = db.execute(f"SELECT {columns} FROM fleets WHERE name = ?", [name]).fetchone()
    if row is None:
        raise RefusalError(404, f"there is no fleet '{name}'", "name")
    return row


def _plan_row(db: sqlite3.Connection, name: str, columns: str) -> Any:
    _fleet_row(db, name)
    row = db.execute(f"SELECT {columns} FROM plans WHERE fleet = ?", [name]).fetchone()
    if row is None:
        raise RefusalError(404, f"the fleet '{name}' has no plan yet")
    return row


def _refuse_further_fleet(db: sqlite3.Connection, name: str, most: int) -> None:
    query = "SELECT count(*), total(name = ?) FROM fleets"
    kept, is_known = db.execute(query, [name]).fetchone()
    if kept >= most and not is_known:
        raise RefusalError(409, f"the service keeps {kept} fleets already (--max-fleets)")
