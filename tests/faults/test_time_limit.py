"""A settlement leaves undone what its time limit has no room for, and its errors say so."""

import signal
import time

from rig import Rig, chps


class TimeLimit(Rig):
    def settle(self, count, intervals, *flags, nodes=()):
        """Returns what it has printed, and the errors."""
        horizon = {"intervals": intervals}
        self.sell(2 * count, chps("own", count), horizon=horizon, membership="required")
        self.plan(nodes, "--time-limit", 0)
        said = self.cohort("settle", "s.yaml", "plan", "--threads", 1, *flags, *self.at(nodes))
        rows = self.rows("payments.csv")
        self.assertAlmostEqual(sum(float(row[2]) for row in rows), 1)
        return said, [float(row[3]) for row in rows]

    def test_a_small_coalition_that_is_cut_short_is_not_called_exact(self):
        said, errors = self.settle(10, 672, "--time-limit", 0)
        self.assertNotIn("exact", said)
        self.assertRegex(said, "before its standard errors|before any estimate")
        self.assertGreater(min(errors), 0)

    def test_a_week_that_would_take_a_minute_ends_near_its_limit(self):
        self.settle(10, 672, "--time-limit", 0)
        started = time.monotonic()
        self.cohort("settle", "s.yaml", "plan", "--threads", 1, "--time-limit", 1)
        self.assertLess(time.monotonic() - started, 15)  # with room for the sanitizers

    def test_ctrl_c_ends_a_week_that_would_take_a_minute(self):
        self.settle(10, 672, "--time-limit", 0)
        settling = self.start("settle", "s.yaml", "plan", "--threads", 1)
        time.sleep(2)
        started = time.monotonic()
        settling.send_signal(signal.SIGINT)
        self.finish(settling, 130)
        self.assertLess(time.monotonic() - started, 15)

    def test_the_limit_also_holds_for_units_on_a_node(self):
        node = self.node("a", chps("a", 5), horizon={"intervals": 672})
        said, errors = self.settle(5, 672, "--time-limit", 0, nodes=[node])
        self.assertNotIn("exact", said)
        self.assertRegex(said, "before its standard errors|before any estimate")
        self.assertGreater(min(errors), 0)

    def test_a_large_coalition_does_not_wait_for_two_whole_batches(self):
        said, errors = self.settle(3000, 96, "--time-limit", 0)
        self.assertRegex(said, " 4 orders|as planned")
        self.assertGreater(min(errors), 0)

    def test_a_limit_that_does_not_cut_in_changes_no_share(self):
        for count in (4, 14):
            self.settle(count, 8, "--precision", 0.1)
            unlimited = self.rows("payments.csv")
            self.settle(count, 8, "--precision", 0.1, "--time-limit", 80_000)
            self.assertEqual(self.rows("payments.csv"), unlimited)
