"""A planner and a node that are built with different versions of CAF. scripts/test-caf runs it."""

import itertools
import os
from unittest import mock

import rig

PROGRAMS = (rig.PROGRAM, os.environ["COHORT_WITH_OTHER_CAF"])


class CafVersions(rig.Rig):
    def test_the_planner_names_the_cause_and_the_node_serves_on(self):
        self.sell(1)
        tls = self.certificate("fleet", "ca")
        for (hosting, other), flags in itertools.product((PROGRAMS, PROGRAMS[::-1]), ([], tls)):
            with self.subTest(node=hosting, flags=flags), mock.patch("rig.PROGRAM", hosting):
                node = self.node("a", rig.switches("a", 1), flags=flags)
                with mock.patch("rig.PROGRAM", other):
                    refusal = self.plan([node], *flags, status=2)
                self.assertIn(f"node {node}: it is built with another version of CAF", refusal)
                self.plan([node], *flags)
                self.stop("a")
