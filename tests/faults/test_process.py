"""A process that lacks memory, threads, standard streams, its terminal or the time zones."""

import os
import signal
import socket
import subprocess
import unittest
import zipfile
from pathlib import Path

from rig import PATIENCE, PROGRAM, Rig, chps, switches

NEEDS_ADDRESS_SPACE = unittest.skipIf(os.environ.get("SANITIZE"), "a sanitizer reserves terabytes")


def after(command):
    """A launcher that runs this in the shell first."""
    return ["sh", "-c", f'{command}; exec "$@"', "sh"]


class Process(Rig):
    @NEEDS_ADDRESS_SPACE
    def test_a_lack_of_memory_is_a_failure_with_a_message(self):
        self.sell(
            9000, {"name": "b", "type": "battery", "count": 100_000}, horizon={"intervals": 96}
        )
        for limit_kb in (200_000, 350_000, 400_000, 450_000):
            launcher = after(f"ulimit -v {limit_kb}")
            said = self.finish(self.start("plan", "s.yaml", "--threads", 4, launcher=launcher), 1)
            self.assertRegex(said, "^cohort: out of .*memory.*\n$")

    @NEEDS_ADDRESS_SPACE
    def test_a_lack_of_threads_is_a_failure_with_a_message(self):
        self.sell(1, switches("u", 2))
        self.plan([])
        launcher = after("ulimit -s 8192; ulimit -v 2000000")
        for words in (
            ["plan", "s.yaml"],
            ["settle", "s.yaml", "plan"],
            ["node", "s.yaml", "--listen", "127.0.0.1:0"],
        ):
            said = self.finish(self.start(*words, "--threads", 400, launcher=launcher), 1)
            self.assertIn("try fewer --threads", said)

    def refusal_of_workbook(self, chunk, mebibytes, level):
        with (
            zipfile.ZipFile(
                self.folder / "big.xlsx", "w", zipfile.ZIP_DEFLATED, True, level
            ) as book,
            book.open("_rels/.rels", "w") as part,
        ):
            part.write(b"<Relationships>")
            for _ in range(mebibytes):
                part.write(chunk * (2**20 // len(chunk)))
            part.write(b"</Relationships>")
        self.sell({"file": "big.xlsx"}, switches("u", 1))
        return self.cohort("check", "s.yaml", status=2)

    def test_a_workbook_is_unpacked_to_no_more_than_a_hundred_times_its_size(self):
        said = self.refusal_of_workbook(b" ", 200, level=1)
        limit_mib = 100 * (self.folder / "big.xlsx").stat().st_size // 2**20
        self.assertGreater(limit_mib, 32)
        self.assertIn(
            f"big.xlsx: unpacked, the file is larger than the limit of {limit_mib} MiB", said
        )

    def test_a_small_workbook_of_empty_tags_is_refused_at_the_least_limit(self):
        said = self.refusal_of_workbook(b"<c/>", 40, level=9)
        self.assertIn("big.xlsx: unpacked, the file is larger than the limit of 32 MiB", said)

    def test_a_node_without_standard_streams_serves_plan_after_plan(self):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        self.write("a", units=[switches("a", 2)])
        address = f"127.0.0.1:{port}"
        node = self.start(
            "node", "a.yaml", "--listen", address, launcher=after("exec <&- >&- 2>&-")
        )
        listening = f"0100007F:{port:04X} 00000000:0000 0A"
        self.wait_until(node, lambda: listening in Path("/proc/net/tcp").read_text())
        self.sell(2)
        for _ in range(3):
            self.plan([address])
        node.terminate()
        self.finish(node)

    def start_endless(self, handling):
        self.sell(150, chps("u", 200), horizon={"intervals": 96}, negotiation={"tolerance": 0})
        launcher = ["env", f"--{handling}-signal=HUP"]
        planner = self.start("plan", "s.yaml", "--protocol", "published", launcher=launcher)
        self.wait_until(planner, (self.folder / "plan").exists)
        return planner

    def test_a_hangup_leaves_the_plan_so_far(self):
        planner = self.start_endless("default")
        planner.send_signal(signal.SIGHUP)
        self.finish(planner, 130)
        self.cohort("check", "s.yaml", "plan")

    def test_a_hangup_stays_ignored_under_nohup(self):
        planner = self.start_endless("ignore")
        planner.send_signal(signal.SIGHUP)
        with self.assertRaises(subprocess.TimeoutExpired):
            planner.wait(1)

    def test_output_that_cannot_be_written_hides_no_exit_status(self):
        self.sell(1, switches("own", 1))
        unread, pipe = os.pipe()
        os.close(unread)
        self.addCleanup(os.close, pipe)
        with socket.socket() as closed, Path("/dev/full").open("w") as full:
            closed.bind(("127.0.0.1", 0))
            lost = self.at([f"127.0.0.1:{closed.getsockname()[1]}"])
            for out, flags, status in (
                (pipe, lost, 3),
                (full, lost, 3),
                (pipe, [], 0),
                (full, [], 1),
            ):
                words = [PROGRAM, "plan", "s.yaml", *flags]
                ended = subprocess.call(
                    words, cwd=self.folder, stdout=out, stderr=out, timeout=PATIENCE
                )
                self.assertEqual(ended, status)

    def test_missing_time_zone_data_is_not_blamed_on_the_name(self):
        self.sell(1, chps("u", 1), horizon={"day": "2027-01-15", "zone": "Europe/Paris"})
        launcher = ["env", f"TZDIR={self.folder}"]
        said = self.finish(self.start("check", "s.yaml", launcher=launcher), 2)
        self.assertIn("install tzdata", said)
