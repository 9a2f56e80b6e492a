"""Slices, tasks and cancel tokens. The clocks are replaced, so that nothing is timed."""

from itertools import count

import pytest

from isaldbg.core import work
from isaldbg.core.work import Cancelled, CancelToken, Task, TimedOut, finish


def counting_to(last):
    yield from range(1, last + 1)
    return "result"


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """A deadline's clock that the test sets. A task's clock gains a second at each reading."""
    now = {"seconds": 0}
    monkeypatch.setattr(work, "monotonic", lambda: now["seconds"])
    monkeypatch.setattr(work, "perf_counter", count().__next__)
    return now


def test_finish_reports_every_slice_and_gives_the_result():
    steps = []
    assert finish(counting_to(3), CancelToken(steps.append)) == "result"
    assert steps == [1, 2, 3]
    assert finish(counting_to(0)) == "result"


def test_a_check_with_no_step_reports_the_last_one():
    steps = []
    token = CancelToken(steps.append)
    token.check(7)
    token.check()
    assert steps == [7, 7]


def test_a_cancel_from_on_progress_stops_the_work_at_that_slice():
    token = CancelToken(lambda step: step == 2 and token.cancel())
    slices = counting_to(5)
    with pytest.raises(Cancelled):
        finish(slices, token)
    assert next(slices) == 3


def test_a_cancel_raises_once_and_a_reset_forgets_it():
    token = CancelToken()
    token.cancel()
    with pytest.raises(Cancelled):
        token.check()
    assert finish(counting_to(2), token) == "result"
    token.cancel()
    token.reset()
    assert finish(counting_to(2), token) == "result"


def test_a_deadline_raises_at_every_check_after_it(clock):
    token = CancelToken(seconds=5)
    clock["seconds"] = 5
    token.check()
    clock["seconds"] = 6
    for _ in range(2):
        with pytest.raises(TimedOut):
            token.check()


def test_a_part_times_out_alone_but_stops_with_the_whole(clock):
    steps = []
    whole = CancelToken(steps.append, seconds=10)
    short, long = whole.within(1), whole.within(100)
    clock["seconds"] = 2
    with pytest.raises(TimedOut):
        short.check(4)
    long.check(5)
    assert steps == [4, 5]
    whole.cancel()
    with pytest.raises(Cancelled) as raised:
        long.check()
    assert raised.type is Cancelled
    clock["seconds"] = 11
    with pytest.raises(TimedOut):
        long.check()


def test_a_task_takes_at_least_one_slice_and_keeps_its_place():
    task = Task(counting_to(5))
    assert task.work(seconds=0) and task.step == 1
    assert task.work(seconds=3) and task.step == 4
    assert (task.is_done, task.result) == (False, None)
    assert task.work(seconds=100)
    assert (task.is_done, task.step, task.result) == (True, 5, "result")
    assert not task.work()


def test_a_cancelled_task_can_be_resumed():
    task, token, steps = Task(counting_to(3)), CancelToken(), []
    token.cancel()
    with pytest.raises(Cancelled):
        task.finish(token)
    task.finish(CancelToken(steps.append))
    assert steps[0] == 2 and task.result == "result"
