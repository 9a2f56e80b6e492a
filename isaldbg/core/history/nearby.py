"""The few events either side of the present step, found without moving."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from isaldbg.core.history.history import History
from isaldbg.core.history.undo_log import Undo
from isaldbg.core.machine.events import Event, observe
from isaldbg.core.machine.limits import LimitReached


def events_behind(history: History, count: int) -> list[Event]:
    """The last `count` events, oldest first; fewer near the start."""
    step = history.machine.step
    count = min(count, step)
    arrivals = history.latest_arrivals(count)
    if len(arrivals) < count:
        replay = history.spare(step - count, lambda: None)
        arrivals = [replay.step() for _ in range(count)]
    return [arrival.event for arrival in arrivals if arrival.event]


@contextmanager
def events_ahead(history: History, count: int) -> Iterator[list[Event]]:
    """The next events, up to an edit or the end. Inside the block the machine is after them."""
    m, timeline = history.machine, history.timeline
    last = min(m.step + count, timeline.edits.next_after(m.step))
    events, undos = [], []
    try:
        with suppress(LimitReached):
            while m.step < last and not m.halted:
                undos.append(Undo.before_step(m))
                events.append(observe(timeline.engine, m))
        yield events
    finally:
        for undo in reversed(undos):
            undo.restore(m)
