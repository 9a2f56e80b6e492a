"""The few events either side of the present step, found without moving."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from isaldbg.core.history.history import History
from isaldbg.core.history.undo_log import UndoRecord
from isaldbg.core.machine.events import Event, observe
from isaldbg.core.machine.limits import LimitReached
from isaldbg.core.work import CancelToken


def events_behind(history: History, count: int) -> list[Event]:
    """Return the last `count` events, oldest first; fewer near the start."""
    step = history.machine.step
    count = min(count, step)
    results = history.latest_results(count)
    if len(results) < count:
        replay = history.replay_at(step - count, CancelToken())
        results = [replay.step() for _ in range(count)]
    return [result.event for result in results if result.event]


@contextmanager
def events_ahead(history: History, count: int) -> Iterator[list[Event]]:
    """Give the next `count` events, or those up to an edit or the end.

    Inside the block the machine stands after them; it is put back on leaving.
    """
    m, timeline = history.machine, history.timeline
    last = min(m.step + count, timeline.edits.next_after(m.step))
    events, records = [], []
    try:
        with suppress(LimitReached):
            while m.step < last and not m.halted:
                records.append(UndoRecord.before_step(m))
                events.append(observe(m))
        yield events
    finally:
        for record in reversed(records):
            record.restore(m)
