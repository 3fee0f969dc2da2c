"""The editor's commands with their keys. The menus, the toolbar and the shortcut sheet are all made from this table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from processing.labelling.names import EXPIRATION, INSPIRATION, MURMUR, NOISE
from processing.labelling.scheme import LabelScheme
from widgets.annotate.team.settling import KEEP_KEY, RATER_KEYS

if TYPE_CHECKING:
    from app.workspaces.annotate.editor import LabelEditor

NAME_KEYS = {
    "S1": "1", "S2": "2", "S3": "3", "S4": "4", "M1": "5", "T1": "6", "A2": "7", "P2": "8",
    "click": "C", "opening snap": "O", "rub": "B", MURMUR: "M", NOISE: "Z", INSPIRATION: "I", EXPIRATION: "E",
}  # fmt: skip
CHECK, LABEL, ADJUST, GO, LIST, TEAM, SETTLE = "Check", "Label as", "Adjust", "Select", "Recordings", "Team", "Settle"
SHEET_COLUMNS = ((CHECK, LIST), (LABEL,), (GO, ADJUST), (TEAM, SETTLE))
SHEET_NOTE = (
    "A label's key relabels the selection, labels the selected time, or adds the label at the cursor. "
    "During playback (Space), it taps the label in. Ctrl+Z undoes and Ctrl+Shift+Z redoes; + and − zoom."
)


@dataclass(frozen=True)
class EditorCommand:
    """One command: its menu section, title and shortcuts, and the function that runs it."""

    section: str
    title: str
    keys: tuple[str, ...]
    run: Callable[[], object]
    icon: str = ""
    """A command with an icon is on the toolbar."""
    repeats: bool = False
    """A key held down repeats it."""
    needs_recording: bool = True


def built_in_commands(editor: LabelEditor) -> list[EditorCommand]:
    """Return every command but those of the team's own labels."""
    proposals, edits, selection, comparison = editor.proposals, editor.edits, editor.selection, editor.comparison
    completion, adjudication, command = editor.completion, editor.adjudication, EditorCommand
    on_list = partial(EditorCommand, needs_recording=False)

    def both(section: str, titles: str, keys: str, run: Callable[[int], object]) -> list[EditorCommand]:
        """Titles and keys hold `|` between their backward and forward forms."""
        pairs = zip(titles.split("|"), keys.split("|"), (-1, 1), strict=True)
        return [command(section, title, (key,), partial(run, by), repeats=True) for title, key, by in pairs]

    return [
        command(CHECK, "Accept this beat", ("Return", "Enter"), proposals.accept_beat, "check", repeats=True),
        command(CHECK, "Accept the whole recording", ("A",), completion.accept_all, "check-all"),
        command(CHECK, "Mark as unchecked", ("Shift+Return", "Shift+Enter"), edits.unaccept),
        command(CHECK, "Go to the least certain place", ("U",), proposals.go_to_least_certain, "target"),
        command(CHECK, "Propose again around my labels", ("R",), proposals.propose_again, "auto-fix"),
        command(CHECK, "Go to the next warning", ("W",), comparison.next_warning),
        command(CHECK, "Play the selection", ("H",), edits.play),
        command(CHECK, "Compare with a label file…", ("Shift+C",), comparison.ask_file),
        command(CHECK, "Compare with the proposals", ("Shift+P",), comparison.compare_with_proposals),
        command(CHECK, "Go to the next disagreement", ("G",), editor.next_disagreement),
        command(CHECK, "Use the other set's label", ("K",), comparison.use_other),
        command(LIST, "Done: accept all, open the next", ("D",), completion.finish),
        command(LIST, "Not done", ("Shift+D",), completion.reopen),
        command(LIST, "Unusable: open the next", ("V",), completion.toggle_unusable),
        command(LIST, "Flag for a second look", ("F",), completion.toggle_flag),
        command(LIST, "Flag, with a reason…", ("Shift+F",), editor.edit_flag_reason),
        on_list(LIST, "Open the next unfinished", ("N",), editor.navigation.open_next),
        on_list(LIST, "Open the next flagged", ("Shift+N",), editor.navigation.open_next_flagged),
        on_list(LIST, "Search the list", ("/",), editor.queue.controls.search.begin),
        on_list(LIST, "Sort by uncertainty or patient", ("Shift+U",), editor.queue.toggle_order),
        command(LIST, "Use the labels found beside it", ("L",), editor.take_offer),
        *(
            command(LABEL, text[0].upper() + text[1:], (key,), partial(edits.name, text))
            for text, key in NAME_KEYS.items()
        ),
        command(LABEL, "A note…", ("T",), editor.add_note),
        command(LABEL, "Edit the text or details", ("F2",), editor.edit_text),
        *both(GO, "Previous label|Next label", "Left|Right", selection.step),
        *both(GO, "Add the previous label|Add the next label", "Shift+Left|Shift+Right", selection.extend),
        *both(GO, "Previous sound, labelled or not|Next sound, labelled or not", ",|.", selection.to_burst),
        command(GO, "All labels", ("Ctrl+A",), selection.choose_all),
        command(GO, "Nothing", ("Esc",), editor.escape),
        command(ADJUST, "Snap to the sound's edges", ("S",), edits.snap, "magnet"),
        command(ADJUST, "Split", ("Y",), edits.split, "content-cut"),
        command(ADJUST, "Merge", ("J",), edits.merge, "arrow-collapse-horizontal"),
        command(ADJUST, "Exchange S1 and S2 from here on", ("X",), edits.swap, "swap-horizontal"),
        command(ADJUST, "Exchange all S1 and S2", ("Q",), edits.swap_all, "swap-horizontal-circle-outline"),
        command(ADJUST, "Delete", ("Del", "Backspace"), edits.delete, "trash-can-outline"),
        *both(ADJUST, "Label or cursor earlier|Label or cursor later", "Ctrl+Left|Ctrl+Right", edits.nudge),
        *both(ADJUST, "Start earlier|Start later", "Alt+Left|Alt+Right", edits.nudge_start),
        *both(
            ADJUST,
            "End earlier, or select time|End later, or select time",
            "Ctrl+Shift+Left|Ctrl+Shift+Right",
            edits.nudge_end,
        ),
        on_list(TEAM, "Choose the rater…", ("Shift+R",), editor.raters.ask),
        on_list(TEAM, "The team's own labels…", ("Shift+L",), editor.scheme.ask),
        on_list(TEAM, "Agreement…", ("Shift+A",), editor.agreement.show),
        on_list(TEAM, "Settle the disagreements", ("Shift+S",), editor.agreement.settle),
        command(TEAM, "Merge this recording again", ("Shift+M",), adjudication.merge_again),
        on_list(TEAM, "Export a data set…", ("Shift+E",), editor.exporter.ask_dataset),
        on_list(TEAM, "Fine-tune the model…", (), editor.fine_tuning.ask),
        command(SETTLE, "Keep the final set as it is", (KEEP_KEY,), partial(adjudication.settle, None)),
        *(
            command(SETTLE, f"Use rater {index + 1}", (key,), partial(adjudication.settle, index))
            for index, key in enumerate(RATER_KEYS)
        ),
    ]


def custom_commands(editor: LabelEditor, scheme: LabelScheme) -> list[EditorCommand]:
    """Return a command for each of the team's own labels."""
    return [
        EditorCommand(LABEL, each.name, (each.key,) if each.key else (), partial(editor.edits.name, each.name))
        for each in scheme.labels
    ]
