"""Opens the real application without a terminal, presses keys, and reads what is drawn."""

import asyncio
from contextlib import asynccontextmanager
from unittest.mock import patch

from textual.events import Key

from isaldbg import Limits
from isaldbg.core.files.loading import Loader
from isaldbg.core.session.session import Session
from isaldbg.ui.app import DebuggerApp, Launch
from isaldbg.ui.screen import starting

TIMEOUT_SECONDS = 30  # only ever waited out by a test that fails
DEFAULT_LIMITS = Limits()


class Driver:
    """Presses keys in an open application, and waits for what it draws."""

    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def strips(self):
        return self.app.screen._compositor.render_strips()

    @property
    def lines(self):
        return [strip.text for strip in self.strips]

    @property
    def text(self):
        return "\n".join(self.lines)

    def find(self, text):
        """The (x, y) at which some text is drawn."""
        return next((line.index(text), y) for y, line in enumerate(self.lines) if text in line)

    async def press(self, *keys, wait=True):
        """Press keys in turn; with `wait`, let the worker answer each before the next."""
        for key in keys:
            # Pilot.press waits for the processor to fall idle, which a running program prevents.
            key = "space" if key == " " else key
            self.app.post_message(Key(key, " " if key == "space" else None))
            await self.pilot.pause(0)
            if wait:
                await self.until(lambda: not (self.app.main and self.app.main.controller.pending))

    async def type(self, text):
        await self.press(*text, wait=False)

    async def command(self, line):
        await self.type(f":{line}")
        await self.press("enter")

    async def until(self, holds):
        try:
            async with asyncio.timeout(TIMEOUT_SECONDS):
                while not holds():
                    await asyncio.sleep(0.005)
        except TimeoutError:
            raise AssertionError(f"the screen never got there:\n{self.text}") from None

    async def sees(self, *texts):
        """Wait until all of some texts are on the screen."""
        await self.until(lambda: all(text in self.text for text in texts))


@asynccontextmanager
async def opened(
    name, inputs=None, size=(80, 24), commands=(), limits=DEFAULT_LIMITS, settle=True, line=None
):
    """Open the application on a file or a sample, or with no name on the list of samples."""

    def start(file):
        return Session.start(file, inputs, limits, None)

    session = start(Loader().open_or_new(str(name))) if name else None
    app = DebuggerApp(Launch(Loader(), start, tuple(commands), line=line), session)
    # A key keeps the case that is on the screen, so on a busy machine the choice needs more time.
    with patch.object(starting, "CASES_SECONDS", 1 if settle else starting.CASES_SECONDS):
        async with app.run_test(size=size) as pilot:
            screen = Driver(pilot)
            if settle:
                await screen.press("f12")  # does nothing, and waits for the opening commands
            yield screen
