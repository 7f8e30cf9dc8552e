"""A folder holds one whole plan, whatever else writes there and whichever step fails."""

import fcntl
import os
import re
import shutil
import signal
from pathlib import Path

from rig import Rig, switches

FILES = ["plan.json", "report.html", "schedules.csv"]


class Folder(Rig):
    def setUp(self):
        super().setUp()
        self.out = self.folder / "plan"
        self.sell(2, switches("u", 3))
        self.plan([])

    def contents(self):
        return {file.name: file.read_bytes() for file in self.out.iterdir()}

    def trace(self, *flags):
        launcher = ["strace", "-o", "calls", "-E", "ASAN_OPTIONS=detect_leaks=0", *flags]
        self.require_launcher(*launcher)
        return launcher

    def test_writers_and_readers_wait_for_the_lock(self):
        for held, words in (
            (fcntl.LOCK_SH, ["plan", "s.yaml"]),
            (fcntl.LOCK_SH, ["settle", "s.yaml", "plan"]),
            (fcntl.LOCK_EX, ["check", "s.yaml", "plan"]),
        ):
            before = self.contents()
            lock = os.open(self.out, os.O_RDONLY)
            fcntl.flock(lock, held)
            process = self.start(*words)
            waiter = re.compile(rf"-> FLOCK +\w+ +\w+ +{process.pid} ")
            self.wait_until(process, lambda w=waiter: w.search(Path("/proc/locks").read_text()))
            self.assertEqual(self.contents(), before)
            os.close(lock)
            self.finish(process)

    def test_a_signal_ends_the_wait_for_the_lock(self):
        lock = os.open(self.out, os.O_RDONLY)
        self.addCleanup(os.close, lock)
        fcntl.flock(lock, fcntl.LOCK_SH)
        for words in (["plan", "s.yaml"], ["settle", "s.yaml", "plan"]):
            process = self.start(*words)
            self.assertIn("waiting for plan", process.stderr.readline())
            process.send_signal(signal.SIGTERM)
            self.finish(process, 130)

    def test_a_plan_that_is_replaced_during_settle_gets_no_payments(self):
        os.mkfifo(self.folder / "meter.csv")
        for power_kw in (2, 3):  # Equal schedules may have been sold at another price.
            metered = (self.out / "schedules.csv").read_text()
            settling = self.start("settle", "s.yaml", "plan", "--delivered", "meter.csv")
            with (self.folder / "meter.csv").open("w") as meter:  # once the plan has been read
                self.sell(power_kw, switches("u", 3))
                self.plan([])
                newer = self.contents()
                meter.write(metered)
            self.assertIn("holds another plan", self.finish(settling, 1))
            self.assertEqual(self.contents(), newer)

    def test_whichever_rename_fails_the_earlier_files_stay(self):
        self.cohort("settle", "s.yaml", "plan", "--surplus", "p=1")
        before = self.contents()
        for words, renames in ((["settle", "s.yaml", "plan"], 2), (["plan", "s.yaml"], 4)):
            for failing in range(1, renames + 1):
                launcher = self.trace("-e", f"inject=/^rename:error=EIO:when={failing}")
                said = self.finish(self.start(*words, launcher=launcher), 1)
                self.assertIn("Input/output error", said)
                self.assertEqual(self.contents(), before)

    def test_the_folder_is_synced_after_the_last_rename(self):
        launcher = self.trace("-y", "-e", "trace=fsync,/^rename")
        self.finish(self.start("plan", "s.yaml", launcher=launcher))
        calls = (self.folder / "calls").read_text()
        self.assertRegex(calls, r'plan/plan\.json"\) += 0\nfsync\(\d+<.*/plan>\)')

    def test_schedules_of_another_plan_are_noticed_though_their_sums_fit(self):
        either = {"name": "u", "type": "table", "count": 2, "schedules": [[1] * 8, [2] * 8]}
        self.sell(3, either)
        self.plan([])
        file = self.out / "schedules.csv"
        header, first, second = file.read_text().splitlines(keepends=True)
        file.write_text(header + second + first)
        self.cohort("check", "s.yaml", "plan")
        file.write_text(header + first[:3] + second[3:] + second[:3] + first[3:])
        self.assertIn("of another plan", self.cohort("check", "s.yaml", "plan", status=1))
        self.assertIn("of another plan", self.cohort("settle", "s.yaml", "plan", status=2))

    def test_payments_to_the_members_of_another_plan_are_noticed(self):
        self.cohort("settle", "s.yaml", "plan")
        self.cohort("check", "s.yaml", "plan")
        payments = (self.out / "payments.csv").read_text()
        self.sell(3, switches("u", 3))
        self.plan([])
        (self.out / "payments.csv").write_text(payments)
        self.assertIn("payments are of another", self.cohort("check", "s.yaml", "plan", status=1))

    def test_a_folder_of_version_1_is_settled(self):
        shutil.copytree(Path(__file__).parents[1] / "app/stored/version-1", self.folder / "old")
        self.cohort("settle", "old/scenario.yaml", "old", "--game", "voting")
        self.assertEqual(len(self.rows("payments.csv", "old")), 11)

    def test_a_file_that_is_replaced_keeps_its_permissions(self):
        modes = dict(zip(FILES, (0o600, 0o664, 0o640), strict=True))
        for name, mode in modes.items():
            (self.out / name).chmod(mode)
        self.plan([])
        self.assertEqual({name: (self.out / name).stat().st_mode & 0o777 for name in FILES}, modes)

    def test_abandoned_drafts_are_cleared_and_other_hidden_files_stay(self):
        others = [".notes.0", ".plan.json.bak"]
        for name in (".plan.json.0", ".schedules.csv.12", ".payments.csv.0", *others):
            (self.out / name).write_text("left")
        self.plan([])
        self.assertEqual(sorted(self.contents()), others + FILES)
