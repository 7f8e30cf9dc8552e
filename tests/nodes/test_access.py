"""Who is admitted, and what is refused by name."""

import math
import re
import socket
import ssl
import struct

from rig import PATIENCE, Rig, switches


class Access(Rig):
    def test_only_a_peer_with_a_certificate_of_the_same_ca_is_admitted(self):
        node = self.node("a", switches("a", 2), flags=self.certificate("a", "ca"))
        self.sell(3, switches("own", 1))
        # It trusts the node, so it is the node that has to turn it away.
        stranger = [*self.certificate("stranger", "other")[:4], "--ca", "ca.pem"]
        distrusting = [*self.certificate("wary", "ca")[:4], "--ca", "other.pem"]
        for flags in ([], stranger, distrusting):
            self.assertIn(f"node {node} is lost", self.plan([node], *flags, status=3))
            self.assertEqual(len(self.rows()), 1)

        without = ssl.create_default_context(cafile=self.folder / "ca.pem")
        without.check_hostname = False
        port = int(node.rpartition(":")[2])
        with (
            socket.create_connection(("127.0.0.1", port), PATIENCE) as plain,
            self.assertRaisesRegex(ssl.SSLError, "CERTIFICATE_REQUIRED|HANDSHAKE_FAILURE"),
            without.wrap_socket(plain) as secured,
        ):
            secured.recv(1)

        self.plan([node], *self.certificate("planner", "ca"))
        self.assertEqual(self.written()["value"], 0)
        self.assertEqual(self.stop("a").count("A plan"), 1)

    def test_an_intermediate_ca_alone_admits_only_those_that_it_has_signed(self):
        for branch in ("branch", "sibling"):
            self.certificate(branch, "root", is_ca=True)
        node = self.node("a", switches("a", 2), flags=self.certificate("a", "branch"))
        self.sell(3, switches("own", 1))
        for issuer in ("root", "sibling"):
            stranger = [*self.certificate("stranger", issuer)[:4], "--ca", "branch.pem"]
            self.assertIn(f"node {node} is lost", self.plan([node], *stranger, status=3))
        self.plan([node], *self.certificate("planner", "branch"))
        self.assertEqual(self.written()["value"], 0)

    def test_beyond_loopback_nothing_is_opened_without_tls(self):
        self.sell(1, switches("own", 1))
        listen = ["node", "s.yaml", "--listen"]
        self.assertIn("is not loopback", self.cohort(*listen, "0.0.0.0:0", status=2))
        self.assertIn("is not loopback", self.plan(["0.0.0.0:0"], status=2))
        self.assertIn("is not HOST:PORT", self.cohort(*listen, "7100", status=2))
        flags = self.certificate("a", "ca")
        for wrong, cause in (
            (flags[:4], "--ca: it is missing"),
            ([*flags, "--insecure"], "one or the other"),
            ([*flags[:3], "ca.key", *flags[4:]], "ca.key: this is not the certificate's"),
            (["--cert", "s.yaml", *flags[2:]], "s.yaml: this is no certificate"),
            (["--node-timeout", "0"], "--node-timeout"),
        ):
            self.assertIn(cause, self.cohort(*listen, "127.0.0.1:0", *wrong, status=2))
        taken = self.node("a", switches("a", 1))
        self.assertIn("cannot listen", self.cohort(*listen, taken, status=2))

    def test_another_version_or_horizon_and_a_name_used_twice_are_refused(self):
        self.sell(1, switches("own", 1))
        node = self.node("a", switches("a", 1))
        version = re.compile(rb"(?<=\xc0\x40\x00).")
        newer = self.relay(node, bend_down=lambda data: version.sub(b"\x63", data, count=1))
        longer = self.node("b", {"name": "b", "type": "battery"}, horizon={"intervals": 9})
        twin = self.node("c", switches("a", 2000))
        for nodes, cause in (
            ([newer.address], f"node {newer.address}: it speaks protocol version 99"),
            ([longer], f"node {longer}: its horizon is 9 intervals of 15 minutes"),
            ([node, twin], f"node {twin}: unit 'a-1': the name is already used by node {node}"),
            ([self.node("d", switches("own", 1))], "'own-1': the name is already used in the"),
            ([node, node], "given twice"),
        ):
            self.assertIn(cause, self.plan(nodes, status=2))
        self.assertIn("takes no nodes", self.plan([node], "--simulate", status=2))
        self.assertFalse((self.folder / "plan/plan.json").exists())

    def test_a_node_with_another_wire_protocol_of_caf_is_refused(self):
        self.sell(1)
        node = self.node("a", switches("a", 1))

        def renumber(data):
            is_greeting = data.startswith(bytes(4)) and data[16:32] == bytes(16)
            return data[:15] + b"\x63" + data[16:] if is_greeting else data

        other = self.relay(node, bend_down=renumber)
        self.assertIn(
            f"node {other.address}: it is built with another version of CAF, which speaks wire "
            "protocol 99",
            self.plan([other.address], status=2),
        )
        self.plan([node])

    def test_a_number_that_is_none_fails_the_plan_and_not_the_node(self):
        node = self.node("a", switches("a", 300))
        self.sell(123.25)

        def spoil(number):
            good, bad = struct.pack("<d", number), struct.pack("<d", math.nan)
            return lambda data: data.replace(good, bad)

        for bends in ({"bend_up": spoil(123.25)}, {"bend_down": spoil(1)}):
            said = self.plan([self.relay(node, **bends).address], status=1)
            self.assertIn("wrong sizes or numbers", said)
        self.plan([node])
        self.stop("a")
