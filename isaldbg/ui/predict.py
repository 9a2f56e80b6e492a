"""Predict mode: ask what a step will do, then take it."""

from isaldbg.core.analysis.quiz import Question, question_about
from isaldbg.core.session.session import Session
from isaldbg.ui.desk import Desk
from isaldbg.ui.worker import Job


def toggle(desk: Desk) -> None:
    score = desk.scene.score
    desk.scene.score = {} if score is None else None
    if score is None:
        desk.say("predict mode: press → to answer, and a to leave")
    else:
        desk.say(f"final score: {sum(score.values())} of {len(score)}")


def ask(desk: Desk) -> None:
    desk.prepare_to_move()
    hint = "Enter reveals the answer; Esc closes this"
    desk.ask("your answer:", lambda reply: _answer(desk, reply), hint=hint)


def _answer(desk: Desk, reply: str) -> None:
    def take_step(session: Session) -> tuple[int, Question] | None:
        event = session.history.peek()
        session.debugger.step()
        return (event.step, question_about(event, session.debugger.program)) if event else None

    def reveal(asked: tuple[int, Question] | None) -> None:
        score = desk.scene.score
        if asked is None or score is None:
            return
        step, question = asked
        is_right = question.accepts(reply)
        if not reply.strip():
            desk.say(f"the answer: {question.answer}")
            return
        repeat = " (only a first try counts)" * (step in score)
        score.setdefault(step, is_right)
        verdict = "✓ right:" if is_right else f"✗ not {reply.strip()}, but"
        desk.say(f"{verdict} {question.answer}{repeat}", "good bold" if is_right else "bad bold")

    desk.submit(Job(take_step, reveal, "step"))
