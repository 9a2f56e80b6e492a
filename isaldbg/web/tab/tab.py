"""The debugger in one tab: it takes the page's messages, and tells the page what has changed."""

import asyncio
import json
import re
import traceback
from base64 import b64decode
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from textual.geometry import Size

from isaldbg.core.errors import IsalError, ParseError
from isaldbg.core.files.documents import read_document
from isaldbg.core.files.lessons import Lesson
from isaldbg.core.files.links import SessionSnapshot, link_to, read_link
from isaldbg.core.files.loading import Loader, OpenedProgram, is_assembly
from isaldbg.core.machine.limits import MIB, Limits
from isaldbg.core.session.execute import interpret
from isaldbg.core.session.session import Session
from isaldbg.ui.app import DebuggerApp, Launch
from isaldbg.ui.dialogs.list_dialog import ListDialog
from isaldbg.ui.panes.explanation import explanation_lines
from isaldbg.ui.screen.main import MainScreen
from isaldbg.ui.screen.worker import Job
from isaldbg.web.tab.folders import trying_file
from isaldbg.web.tab.host import BrowserHost
from isaldbg.web.tab.kept_work import KeptWork, from_link, read_kept_work
from isaldbg.web.tab.loop_worker import Suspend
from isaldbg.web.tab.work_tracker import WorkTracker, new_id

SETTLE_SECONDS = 0.04  # after a paint, so that a burst of keys is stored once
_OPTION_ADVICE = re.compile("; (?=--max-[a-z-]+ raises)")  # in the error for a file past a limit

Message = dict[str, Any]


class TabLimits(Limits):
    """Limits that no option raises."""

    def _advice(self, option: str) -> str:
        return f"in a terminal, {option} raises it"


# A quarter of the terminal's. A tablet may end a tab that takes much more than half a gigabyte.
LIMITS = TabLimits(nodes=500_000, frames=250_000, memory=256 * MIB)


class Tab:
    """Runs the application for a page. `page/messages.js` lists what the two say."""

    def __init__(
        self, post: Callable[[str], None], get_suspend: Callable[[], Suspend | None]
    ) -> None:
        self._post = post
        self._host = BrowserHost(self._send, get_suspend, self._after_paint)
        self._loader = Loader()
        self._app: DebuggerApp | None = None
        self._tracker: WorkTracker | None = None
        self._next_work = (new_id(), False)  # the next screen's id, and whether it is the user's
        self._status: Message = {}  # as last sent
        self._is_settling = False

    def receive(self, text: str) -> None:
        """Act on a message from the page."""
        message = json.loads(text)
        if message["type"] == "start":
            self._task = asyncio.ensure_future(self._run(message))
        elif message["type"] == "input":
            if self._host.driver:
                self._host.driver.take_input(message["text"])
        elif message["type"] == "resize":
            self._host.resize(Size(message["columns"], message["rows"]))
        elif message["type"] == "stored":
            self._host.is_work_kept = message["ok"]
        elif self._app:
            self._app.call_later(self._act, self._app, message)  # behind the keys before it

    def _send(self, type: str, **fields: object) -> None:
        self._post(json.dumps({"type": type, **fields}))

    async def _run(self, start: Message) -> None:
        """Run the application on the first of the page's choices that opens, or on the samples."""
        try:
            first = next(filter(None, map(self._load, start["choices"])), None)
            session, snapshot = first or (None, None)
            launch = Launch(
                self._loader,
                _start_session,
                is_light=start["isLight"],
                host=self._host,
                snapshot=snapshot,
            )
            self._app = app = DebuggerApp(launch, session)
            await app.run_async(size=self._host.size)
            error = app.crash_cause
        except Exception as bug:
            error = bug
        self._send("crashed", text="".join(traceback.format_exception(error)))

    def _act(self, app: DebuggerApp, message: Message) -> None:
        kind = message["type"]
        if kind == "open":
            if found := self._load(message["choice"]):
                app.open(*found)
        elif kind == "samples":
            app.offer_samples()
        elif not (app.main and self._tracker):
            self._send("problem", text="open a program first")
        elif kind == "download":
            app.close_dialogs()
            app.main.save()
        elif kind == "share":
            self._tracker.take_snapshot(lambda snapshot: self._share(message["site"], snapshot))
        elif kind == "command":
            self._run_command(app.main, message["text"])

    def _load(self, choice: Message) -> tuple[Session, SessionSnapshot | None] | None:
        """Start a session on a link, kept work or a file. If that fails, tell the page why."""
        try:
            if choice["kind"] == "link":
                work = from_link(read_link(choice["fragment"]))
            elif choice["kind"] == "work":
                work = read_kept_work(choice["json"])
            else:
                raw = b64decode(choice["base64"])
                work = KeptWork(choice["name"], raw, is_own=bool(raw))
            with trying_file(work.name, work.raw) as path:
                session = _start_session(self._open(path), work.snapshot)
        except IsalError as error:
            self._send("problem", text=_OPTION_ADVICE.sub("; in a terminal, ", str(error)))
            return None
        self._next_work = (choice.get("id") or new_id(), work.is_own)
        return session, work.snapshot

    def _open(self, path: Path) -> OpenedProgram:
        """Open a file. A blank one, or one with errors, opens in the editor."""
        document = read_document(path, self._loader.max_bytes)
        with suppress(ParseError):  # the user may have no other editor in which to mend it
            if document.text.strip() or path.suffix.lower() == ".json":
                return self._loader.open(path.name)
        empty = self._loader.parse("", path.name, is_assembly(path.name))
        return OpenedProgram(empty, path, document, needs_editing=True)

    def _share(self, site: str, snapshot: SessionSnapshot) -> None:
        try:
            self._send("link", url=link_to(site, snapshot))
        except IsalError as error:
            self._send("problem", text=str(error))

    def _run_command(self, screen: MainScreen, line: str) -> None:
        """Carry out a debugger command, and answer in text, as `--plain` does."""

        def run(session: Session) -> str:
            try:
                return interpret(session, line).as_text(session)
            except IsalError as error:
                return str(error)

        screen.controller.prepare_to_move()
        screen.controller.submit(Job(run, lambda text: self._send("reply", text=text), "command"))

    def _after_paint(self) -> None:
        if not self._is_settling:
            self._is_settling = True
            asyncio.get_running_loop().call_later(SETTLE_SECONDS, self._report_changes)

    def _report_changes(self) -> None:
        """Tell the page of changed work, and of what the screen now is."""
        self._is_settling = False
        if not (self._app and self._app.is_running):
            return
        if main := self._app.main:
            if not self._tracker or self._tracker.screen is not main:
                self._tracker = WorkTracker(main, *self._next_work, self._keep)
                self._next_work = (new_id(), False)
            self._tracker.update()
        status = {**_status_of(self._app), "isLight": self._app.palette.is_light}
        if status != self._status:
            self._status = status
            self._send("status", **status)

    def _keep(self, id: str, work: KeptWork, is_saved: bool) -> None:
        self._send(
            "work", id=id, name=work.name, isOwn=work.is_own, isSaved=is_saved, json=work.as_json()
        )


def _start_session(opened: OpenedProgram, snapshot: SessionSnapshot | None = None) -> Session:
    """Start on a snapshot's input, and without the lesson's marks that it is about to replace."""
    if snapshot is None:
        return Session.start(opened, None, LIMITS, max_steps=None)
    inputs = snapshot.read_lesson().inputs
    if lesson := opened.lesson:
        opened = replace(opened, lesson=Lesson(lesson.name, lesson.program, inputs, (), (), {}))
    return Session.start(opened, inputs, LIMITS, max_steps=None)


def _status_of(app: DebuggerApp) -> Message:
    """Say what the keys go to, for the page's buttons, and what happened, for a screen reader."""
    main, top = app.main, app.screen
    name = main.file.path.name if main else ""
    if main is None or isinstance(top, ListDialog):
        dialog = top if isinstance(top, ListDialog) else None
        mode = "prompt" if dialog and dialog.takes_text else "dialog"
        return {"mode": mode, "name": name, "spoken": dialog.spoken if dialog else ""}
    state = main.controller.state
    if state.activity or state.playing:
        return {"mode": "running", "name": name, "spoken": "running"}
    mode = "prompt" if state.prompt else "editor" if state.editor else "paused"
    lines = [f"{line.label} {line.text}".strip() for line in explanation_lines(state)]
    step = [] if state.editor else [f"step {state.view.step:,}"]
    return {"mode": mode, "name": name, "spoken": ". ".join(step + lines)}
