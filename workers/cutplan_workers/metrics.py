"""Prometheus metrics. Their counters live in Redis, so every process reports the same totals."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate
from typing import Literal, get_args

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.metrics_core import Metric

from cutplan import Order

Kind = Literal["bars", "two_stage", "three_stage", "many_stage", "ribbon"]

# Stored counters are named after these limits: add to them, but change none.
_SOLVE_BUCKETS = (
    *("0.01", "0.03", "0.1", "0.3", "1.0", "3.0", "6.0", "12.0", "35.0", "70.0"),
    *("350.0", "1000.0", "4000.0", "+Inf"),
)
_PLAIN_COUNTERS = {
    "submitted": ("cutplan_jobs_submitted", "Jobs accepted."),
    "lapses": ("cutplan_leases_lapsed", "Jobs taken away from a silent worker."),
    "handed_back": ("cutplan_jobs_handed_back", "Jobs that a worker returned to the queue."),
    "checkpoints": ("cutplan_checkpoints", "Checkpoints stored."),
    "remote_subproblems": ("cutplan_remote_subproblems", "Subproblems priced by another slot."),
}


def problem_kind(order: Order) -> Kind:
    if order.stock[0].width is None:
        return "bars"
    if any(stock.min_length or stock.min_width for stock in order.stock):
        return "ribbon"
    stages = order.machine.stages
    if stages is None or stages > 3:
        return "many_stage"
    return "three_stage" if stages == 3 else "two_stage"


def solve_counters(order: Order, seconds: float) -> tuple[str, str]:
    """The counter of the bucket that a solve falls in, and the one that sums its kind's time."""
    kind = problem_kind(order)
    limit = next(limit for limit in _SOLVE_BUCKETS if seconds <= float(limit))
    return _solve_counter(kind, limit), _solve_counter(kind, "sum")


def _solve_counter(kind: Kind, part: str) -> str:
    return f"solve_seconds:{kind}:{part}"


@dataclass(frozen=True, eq=False)
class Totals:
    """The store at one moment, as a Prometheus collector."""

    queued: int
    running: int
    counters: Mapping[str, float]

    def collect(self) -> Iterator[Metric]:
        yield GaugeMetricFamily("cutplan_jobs_queued", "Jobs that wait for a worker.", self.queued)
        yield GaugeMetricFamily("cutplan_jobs_running", "Jobs that a worker holds.", self.running)
        for counter, (name, meaning) in _PLAIN_COUNTERS.items():
            yield CounterMetricFamily(name, meaning, self._count(counter))
        yield self._finished_jobs()
        yield self._webhooks()
        yield self._solve_times()

    def _finished_jobs(self) -> Metric:
        family = CounterMetricFamily("cutplan_jobs_finished", "Jobs that ended.", labels=["state"])
        for state in ("done", "failed", "cancelled"):
            family.add_metric([state], self._count(f"finished:{state}"))
        return family

    def _webhooks(self) -> Metric:
        family = CounterMetricFamily("cutplan_webhooks", "Webhooks settled.", labels=["outcome"])
        for outcome in ("delivered", "failed"):
            family.add_metric([outcome], self._count(f"webhooks:{outcome}"))
        return family

    def _solve_times(self) -> Metric:
        family = HistogramMetricFamily(
            "cutplan_solve_seconds", "Time spent solving a job that is done.", labels=["kind"]
        )
        for kind in get_args(Kind):
            counts = accumulate(self._count(_solve_counter(kind, top)) for top in _SOLVE_BUCKETS)
            buckets = list(zip(_SOLVE_BUCKETS, counts, strict=True))
            family.add_metric([kind], buckets, self._count(_solve_counter(kind, "sum")))
        return family

    def _count(self, name: str) -> float:
        return self.counters.get(name, 0)
