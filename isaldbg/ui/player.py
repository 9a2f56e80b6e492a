"""Plays the run by itself, either way, at a chosen speed."""

from textual.timer import Timer

from isaldbg.core.debug.travel import Stop
from isaldbg.ui.desk import Desk
from isaldbg.ui.scene import SPEEDS
from isaldbg.ui.worker import Job

MOST_FRAMES = 30  # a second; a higher speed takes several steps a frame


class Player:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._timer: Timer | None = None
        self._is_waiting = False

    def toggle(self, direction: int) -> None:
        desk, scene = self._desk, self._desk.scene
        is_turning = scene.playing > 0 > direction
        if desk.pause() and not is_turning:
            return
        desk.prepare_to_move()
        scene.playing = direction
        self._wind()
        self._tick()

    def change_speed(self, by: int) -> None:
        scene = self._desk.scene
        scene.speed = SPEEDS[max(0, min(SPEEDS.index(scene.speed) + by, len(SPEEDS) - 1))]
        if scene.playing:
            self._wind()
        else:
            self._desk.say(f"play speed: {scene.speed:,} a second")

    def _wind(self) -> None:
        if self._timer:
            self._timer.stop()
        interval = 1 / min(self._desk.scene.speed, MOST_FRAMES)
        self._timer = self._desk.screen.set_interval(interval, self._tick)

    def _tick(self) -> None:
        scene = self._desk.scene
        if not scene.playing and self._timer:
            self._timer.stop()
        elif not self._is_waiting:
            self._is_waiting = True
            steps = scene.playing * max(1, round(scene.speed / MOST_FRAMES))
            self._desk.submit(Job(lambda s: s.debugger.play(steps), self._moved, "playing"))

    def _moved(self, stop: Stop) -> None:
        self._is_waiting = False
        self._desk.show_stop(stop)
        if stop.reason not in ("arrived", "cancelled"):  # a pause has stopped it already
            self._desk.scene.playing = 0
