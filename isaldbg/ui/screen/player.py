"""Plays the run by itself, either way, at a chosen speed."""

from textual.timer import Timer

from isaldbg.core.debug.navigation import Stop
from isaldbg.core.session.session import Session
from isaldbg.core.session.stepping import tokens_in_step
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.state import SPEEDS
from isaldbg.ui.screen.worker import Job

MAX_FRAME_RATE = 30  # a second; a higher speed takes several steps a frame


class Player:
    """Sends the worker one small move at each tick of a timer."""

    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._timer: Timer | None = None
        self._is_waiting = False  # for the last move; ticks are skipped until it is over

    def toggle(self, direction: int) -> None:
        """Start playing forwards (1) or backwards (-1), or pause whatever is moving.

        Asking for backwards while it plays forwards turns it round.
        """
        controller, state = self._controller, self._controller.state
        is_turning = state.playing > 0 > direction
        if controller.pause() and not is_turning:
            return
        controller.prepare_to_move()
        state.playing = direction
        self._restart_timer()
        self._tick()

    def change_speed(self, by: int) -> None:
        """Choose the next or the previous of `SPEEDS`."""
        state = self._controller.state
        state.speed = SPEEDS[max(0, min(SPEEDS.index(state.speed) + by, len(SPEEDS) - 1))]
        if state.playing:
            self._restart_timer()
        else:
            self._controller.add_notice(f"play speed: {state.speed:,} a second")

    def _restart_timer(self) -> None:
        if self._timer:
            self._timer.stop()
        interval = 1 / min(self._controller.state.speed, MAX_FRAME_RATE)
        self._timer = self._controller.screen.set_interval(interval, self._tick)

    def _tick(self) -> None:
        """Send the next move, unless the last is still running or playing has stopped."""
        state = self._controller.state
        if not state.playing and self._timer:
            self._timer.stop()
        elif not self._is_waiting:
            self._is_waiting = True
            steps = state.playing * max(1, round(state.speed / MAX_FRAME_RATE))
            by_macro = abs(steps) == 1 and state.steps_whole_macros

            def play(session: Session) -> Stop:
                return session.debugger.play(tokens_in_step(session, steps) if by_macro else steps)

            self._controller.submit(Job(play, self._moved, "playing"))

    def _moved(self, stop: Stop) -> None:
        self._is_waiting = False
        self._controller.show_stop(stop)
        if stop.reason not in ("arrived", "cancelled"):  # a pause has stopped it already
            self._controller.state.playing = 0
