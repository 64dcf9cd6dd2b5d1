"""Leases, fencing and turns, without any worker process."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from redis import RedisError

from cutplan_workers.claims import MAX_LAPSES, Claims, Ending
from tests.workers.records import DONE, HANDED_BACK, NEWS, ORDER, PLAN, PLANT, lapse, submit

LONG = ORDER.model_copy(update={"time_limit": 3600})


def age(redis, claim, seconds: float) -> None:
    """As if the attempt had begun, and the short jobs had arrived, this long ago."""
    redis.hincrbyfloat(f"cutplan:job:{claim.job_id}", "started_at", -seconds)
    redis.hincrbyfloat("cutplan:schedule", "short_since", -seconds)


def test_racing_workers_never_claim_the_same_job(store, claims):
    submitted = [submit(store).id for _ in range(20)]
    with ThreadPoolExecutor(8) as pool:
        taken = list(pool.map(lambda _: claims.claim(), range(40)))
    assert sorted(claim.job_id for claim in taken if claim) == sorted(submitted)


def test_a_live_lease_survives_a_sweep(store, claims):
    job = submit(store)
    claims.claim()
    claims.sweep()
    claims.sweep()
    assert store.job(PLANT, job.id).state == "running"


def test_a_lease_that_ran_out_during_an_outage_can_still_be_renewed(store, claims, connection):
    submit(store)
    claim = Claims(connection, lease_seconds=-1).claim()
    claims.sweep()
    assert claims.renew(claim, NEWS) == "go_on"


def test_a_worker_that_lost_its_lease_can_change_nothing(store, claims, redis):
    job = submit(store)
    stale = claims.claim()
    lapse(redis, claims)
    current, before = claims.claim(), store.job(PLANT, job.id)

    assert claims.renew(stale, NEWS) == "drop"
    for ending in (DONE, HANDED_BACK, Ending("failed", NEWS, "late")):
        assert claims.settle(stale, ending) == (False, None)
    assert (store.job(PLANT, job.id), store.plan_json(PLANT, job.id)) == (before, None)
    assert claims.settle(current, DONE) == (True, None)


def test_repeating_a_step_whose_answer_was_lost_ends_one_job_and_claims_one(store, claims):
    jobs = [submit(store) for _ in range(3)]
    claim = claims.claim()
    first, again = (claims.settle(claim, DONE, claim_next=True)[1] for _ in range(2))
    assert (first, first.job_id) == (again, jobs[1].id)
    assert store.totals().counters["finished:done"] == 1


def test_a_job_that_keeps_losing_its_worker_fails_with_its_best_plan(store, claims, redis):
    job = submit(store)
    for _ in range(MAX_LAPSES):
        claims.renew(claims.claim(), NEWS)
        lapse(redis, claims)
    failed = store.job(PLANT, job.id)
    assert (failed.state, failed.attempts) == ("failed", MAX_LAPSES)
    assert "worker died" in failed.error
    assert store.plan_json(PLANT, job.id)
    assert claims.claim() is None


def test_a_job_that_is_handed_back_keeps_its_place_and_its_work_and_never_fails(store, claims):
    first, _ = submit(store), submit(store)
    binary = Ending("queued", NEWS._replace(checkpoint=bytes(range(256))))
    for _ in range(MAX_LAPSES + 1):
        claims.settle(claims.claim(), binary)
    claim = claims.claim()
    assert (claim.job_id, claim.earlier_plan, claim.spent) == (first.id, PLAN, 0.25)
    assert claim.checkpoint == bytes(range(256))


def test_a_record_that_an_operator_deleted_is_skipped(store, claims, redis):
    deleted, kept = submit(store), submit(store)
    redis.delete(f"cutplan:job:{deleted.id}")
    assert claims.claim().job_id == kept.id


def test_a_full_store_takes_no_order_but_lets_accepted_ones_end(store, claims, redis):
    job = submit(store)
    redis.config_set("maxmemory", 1)
    with pytest.raises(RedisError):
        submit(store)
    claim = claims.claim()
    assert claims.renew(claim, NEWS) == "go_on"
    assert claims.settle(claim, DONE) == (True, None)
    assert store.delete(PLANT, job.id).state == "done"


def test_a_plants_jobs_run_short_before_long_then_by_priority_then_by_age(store, claims):
    long = submit(store, LONG, priority=10)
    low, first, second, high = (submit(store, priority=rank) for rank in (-1, 0, 0, 1))
    expected = [job.id for job in (high, first, second, low, long)]
    assert [claims.claim().job_id for _ in expected] == expected


def test_one_plants_backlog_does_not_hold_up_anothers_order(store, claims):
    for _ in range(50):
        submit(store, priority=10)
    claims.claim()
    single = submit(store, plant="south")
    assert single.id in {claims.claim().job_id, claims.claim().job_id}


def test_plants_share_time_rather_than_turns(store, claims, redis):
    for _ in range(5):
        submit(store, plant="slow")
    quick = [submit(store, plant="quick").id for _ in range(5)]
    slow = claims.claim()
    age(redis, slow, 20)
    claims.settle(slow, DONE)
    assert [claims.claim().job_id for _ in quick] == quick


def test_one_long_job_gives_way_for_each_short_one_that_waits(store, claims, redis):
    running = [submit(store, LONG) and claims.claim() for _ in range(2)]
    for claim in running:
        age(redis, claim, 100)
    assert claims.renew(running[0], NEWS) == "go_on"
    short = submit(store)
    age(redis, running[0], 1)
    assert [claims.renew(claim, NEWS) for claim in running] == ["give_way", "go_on"]
    assert claims.settle(running[0], HANDED_BACK, claim_next=True)[1].job_id == short.id


def test_a_long_job_takes_turns_with_other_plants_but_not_with_its_own(store, claims, redis):
    submit(store, LONG)
    claim = claims.claim()
    age(redis, claim, 100)
    submit(store, LONG)
    assert claims.renew(claim, NEWS) == "go_on"
    other = submit(store, LONG, plant="south")
    assert claims.renew(claim, NEWS) == "give_way"
    assert claims.settle(claim, HANDED_BACK, claim_next=True)[1].job_id == other.id


def test_a_stream_of_short_jobs_does_not_starve_a_long_one(store, claims, redis):
    long = submit(store, LONG, plant="south")
    for _ in range(3):
        submit(store)
    short = claims.claim()
    age(redis, short, 10)
    assert claims.settle(short, DONE, claim_next=True)[1].job_id == long.id


def test_the_log_names_each_job_that_is_taken_from_a_silent_worker(store, claims, redis, caplog):
    job = submit(store)
    for _ in range(MAX_LAPSES):
        claims.claim()
        lapse(redis, claims)
    told = [(line.job_id, line.getMessage().split(": ")[1]) for line in caplog.records]
    assert told == [(job.id, "queued"), (job.id, "queued"), (job.id, "failed")]
