"""Identical containers, slow links, certificates that change, and callers that say nothing."""

import resource
import shutil
import socket
import subprocess
import time

from rig import PATIENCE, Rig, switches

CONTAINER = ("unshare", "--user", "--map-root-user", "--pid", "--fork", "--kill-child")


class Twins(Rig):
    def setUp(self):
        super().setUp()
        self.require_launcher(*CONTAINER)
        self.sell(4)

    def test_two_nodes_with_one_process_id_are_two(self):
        self.plan([self.node(name, switches(name, 2), launcher=CONTAINER) for name in "ab"])
        self.assertEqual(self.written()["value"], 0)

    def test_a_planner_is_told_from_its_node_and_from_another_planner(self):
        relay = self.relay(self.node("a", switches("a", 4), launcher=CONTAINER))
        words = ["plan", "s.yaml", "--node-timeout", PATIENCE, *self.at([relay.address])]
        second = []

        def start_second():
            second.append(self.start(*words, "--out", "second", launcher=CONTAINER))
            time.sleep(1)  # The first waits meanwhile.

        relay.trigger = (2000, start_second)
        self.finish(self.start(*words, launcher=CONTAINER))
        self.finish(second[0])
        self.assertEqual(self.rows(folder="second"), self.rows())


class Links(Rig):
    def test_a_message_that_takes_longer_than_the_timeout_is_a_sign_of_life(self):
        horizon = {"intervals": 96}
        units = {"name": "a", "type": "table", "count": 300, "schedules": [[1] * 96]}
        self.sell(300, horizon=horizon)
        for flags in ([], self.certificate("both", "ca")):
            relay = self.relay(self.node("a", units, flags=flags, horizon=horizon))
            relay.bytes_a_second = 32_000  # The schedules take seven seconds.
            self.plan([relay.address], "--node-timeout", 4, *flags)
            self.assertEqual(len(self.rows()), 300)

    def test_a_node_keeps_its_certificate_until_a_renewal_is_whole(self):
        node = self.node("a", switches("a", 1), flags=self.certificate("a", "ca"))
        self.sell(1)
        planner = self.certificate("planner", "ca")
        distrusted = self.certificate("next", "other")
        (self.folder / "a.key").unlink()
        self.plan([node], *planner)
        shutil.copy(self.folder / "next.key", self.folder / "a.key")
        self.plan([node], *planner)
        shutil.copy(self.folder / "next.pem", self.folder / "a.pem")
        self.assertIn("its certificate is refused", self.plan([node], *planner, status=1))
        self.plan([node], *planner[:4], *distrusted[4:])
        log = self.stop("a")
        self.assertIn("a.key: this is not the certificate's private key", log)
        self.assertIn("whole again", log)

    def test_callers_that_say_nothing_cannot_use_up_the_descriptors(self):
        self.sell(1)
        for flags in ([], self.certificate("both", "ca")):
            node = self.node("a", switches("a", 1), flags=[*flags, "--node-timeout", 9999])
            resource.prlimit(self.nodes["a"].pid, resource.RLIMIT_NOFILE, (40, 40))
            for _ in range(100):
                self.enterContext(socket.create_connection(("127.0.0.1", node.split(":")[1])))
            self.plan([node], "--node-timeout", 30, *flags)
            self.assertIn("had not finished a handshake", self.stop("a"))

    def test_a_handshake_that_only_trickles_is_ended(self):
        flags = [*self.certificate("a", "ca"), "--node-timeout", 1]
        port = self.node("a", switches("a", 1), flags=flags).split(":")[1]
        with socket.create_connection(("127.0.0.1", port)) as slow:
            slow.sendall(b"\x16\x03\x01\x3f\x00")  # the header of a long record
            with self.assertRaises(ConnectionError):
                for _ in range(10 * PATIENCE):
                    slow.sendall(b"\x01")
                    time.sleep(0.1)
        self.assertIn("Dropped 1 connection", self.stop("a"))

    def test_an_expired_certificate_is_named_on_both_sides(self):
        valid, expired = self.certificate("valid", "ca"), self.certificate("old", "ca")
        for command in (
            "openssl req -new -key old.key -subj /CN=old -out old.csr",
            "openssl x509 -req -in old.csr -CA ca.pem -CAkey ca.key -days -1 -out old.pem",
        ):
            subprocess.run(command.split(), cwd=self.folder, check=True, capture_output=True)
        self.sell(1, switches("own", 1))
        own, other = "this side's certificate has expired", "its certificate has expired"
        for hosting, planning, logged, said in (
            (expired, valid, own, other),
            (valid, expired, other, own),
        ):
            node = self.node("a", switches("a", 1), flags=hosting)
            self.assertIn(said, self.plan([node], *planning, status=3))
            self.assertIn(logged, self.stop("a"))
