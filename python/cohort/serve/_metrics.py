"""What /metrics tells Prometheus. No label holds a client's text."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

_SECONDS = (0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, 300)


class Metrics:
    def __init__(self) -> None:
        self.registry = own = CollectorRegistry()
        ProcessCollector(registry=own)
        self.requests = Counter(
            "cohort_requests", "Answered requests.", ["operation", "status"], registry=own
        )
        self.request_seconds = Histogram(
            "cohort_request_seconds",
            "The time from a request to its answer.",
            ["operation"],
            buckets=_SECONDS,
            registry=own,
        )
        self.plans = Counter("cohort_plans", "Finished plans.", ["stop_reason"], registry=own)
        self.plan_seconds = Histogram(
            "cohort_plan_seconds", "The time spent on a plan.", buckets=_SECONDS, registry=own
        )
        self.planning = Gauge("cohort_running_plans", "Plans that run.", registry=own)
        self.queued = Gauge("cohort_queued", "Plans and changes that wait or run.", registry=own)
        self.fleets = Gauge("cohort_fleets", "Fleets that are kept.", registry=own)
