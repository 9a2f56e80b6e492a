"""Predict mode: ask what a step will do, then take it."""

from isaldbg.core.analysis.quiz import Question
from isaldbg.core.session import describe
from isaldbg.core.session.session import Session
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.worker import Job


def toggle(controller: Controller) -> None:
    """Enter predict mode, or leave it and give the score."""
    score = controller.state.score
    controller.state.score = {} if score is None else None
    if score is None:
        controller.add_notice("predict mode: press → to answer, and a to leave")
    else:
        controller.add_notice(f"final score: {sum(score.values())} of {len(score)}")


def ask(controller: Controller) -> None:
    """Open the prompt for a guess about the next step."""
    controller.prepare_to_move()
    hint = "Enter reveals the answer; Esc closes this"
    controller.open_prompt("your answer:", lambda reply: _answer(controller, reply), hint=hint)


def _answer(controller: Controller, reply: str) -> None:
    """Take the step, and then score the guess. An empty one only reveals the answer."""

    def take_step(session: Session) -> tuple[int, Question] | None:
        question, coming = describe.question(session), describe.next_step(session, whole_macro=True)
        step = session.debugger.step(len(coming.positions) if coming else 1).step
        return (step, question) if question else None

    def reveal(asked: tuple[int, Question] | None) -> None:
        score = controller.state.score
        if asked is None or score is None:
            return
        step, question = asked
        is_right = question.accepts(reply)
        if not reply.strip():
            controller.add_notice(f"the answer: {question.answer}")
            return
        repeat = " (only a first try counts)" if step in score else ""
        score.setdefault(step, is_right)
        verdict = "✓ right:" if is_right else f"✗ not {reply.strip()}, but"
        controller.add_notice(
            f"{verdict} {question.answer}{repeat}", "good bold" if is_right else "bad bold"
        )

    controller.submit(Job(take_step, reveal, "step"))
