"""What follows the search: applying a fix, editing its line, or adding a case."""

from isaldbg.core.errors import IsalError
from isaldbg.core.session.fixing import with_answer
from isaldbg.core.text.display import brief_list
from isaldbg.ui.dialogs.fix_dialog import FixDecision, FixDialog
from isaldbg.ui.editor.actions import EditorActions
from isaldbg.ui.screen.controller import Controller


def search_for_fix(controller: Controller, editor: EditorActions) -> None:
    def decided(decision: FixDecision) -> None:
        action, program, report, fix = decision
        if action == "edit":
            editor.open_editor(fix.line)
        elif action == "apply":
            editor.replace_text(program, fix.source, "fix applied, not yet saved (z undoes it)")
        elif question := report.question:

            def answered(text: str) -> None:
                try:
                    source = with_answer(program, question, text)
                except IsalError as error:
                    controller.add_notice(str(error), "bad")
                    return
                if editor.replace_text(program, source, "case added, not yet saved"):
                    search_for_fix(controller, editor)

            label = f"{brief_list(question.inputs, width=16)} should give:"
            controller.open_prompt(label, answered, hint="such as  7  or  [7, 4]")

    controller.open_dialog(FixDialog(controller.submit), decided)
