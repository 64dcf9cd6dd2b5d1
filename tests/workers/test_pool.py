from billiard import Process
from kombu.asynchronous import Hub

from cutplan_workers.pool import Processes


def test_a_reconnection_passes_over_a_slot_whose_death_has_been_seen():
    # Real processes are in this state too briefly to be caught in it on purpose.
    pool, hub, slot = Processes.__new__(Processes), Hub(), Process()
    slot.start()
    pool._track_child_process(slot, hub)
    assert len(hub.readers) == 1
    pool._untrack_child_process(slot, hub)
    pool._track_child_process(slot, hub)
    assert not hub.readers
    slot.join()
    hub.close()
