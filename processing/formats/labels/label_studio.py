"""Label Studio's exports of audio regions: JSON, JSON-MIN, and CSV with the regions as JSON in a cell."""

import csv
import io
import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from processing.annotations import Label
from processing.errors import InputError
from processing.formats.labels.common import LabelFile, quoted, span_problem
from processing.formats.labels.context import LabelContext, names_recording
from processing.labelling.names import canonical_name, in_order

_IN_CELL = re.compile(r'"\[\s*\{[^\n]{0,300}""start""\s*:')
# An upload gets eight hexadecimal digits before its name.
_UPLOAD = re.compile(r"^.*/(?:[0-9a-f]{8}-)?")
LARGEST_CELL = 50_000_000


def is_json(text: str) -> bool:
    """Return whether the text of a .json file is Label Studio's, which is a list of tasks or one task."""
    return bool(re.match(r'\s*(\[|\{(?!.*"format_version").*"(annotations|result)"\s*:)', text, re.DOTALL))


def is_csv(text: str) -> bool:
    """Return whether a table holds Label Studio's regions."""
    return bool(_IN_CELL.search(text, 0, 20_000))


def parse(text: str, context: LabelContext) -> LabelFile:
    """Read one task's regions: those of its last annotation, and never a model's predictions.

    Raises `AmbiguousFileError` if `context` does not tell which task is meant, and `InputError` if the export is
    broken.
    """
    limit = csv.field_size_limit(LARGEST_CELL)
    try:
        if is_json(text):
            tasks = json.loads(text)
        else:
            rows = csv.DictReader(
                io.StringIO(text, newline=""), delimiter="\t" if "\t" in text.partition("\n")[0] else ","
            )
            tasks = [{key: json.loads(cell) if cell[:2] == "[{" else cell for key, cell in row.items()} for row in rows]
        annotations: dict[str, list[list[Any]]] = {}
        for number, task in enumerate(tasks if isinstance(tasks, list) else [tasks], 1):
            annotations.setdefault(_name(task, number), []).extend(_annotations(task))
        own = annotations[context.chosen_recording(annotations)] if annotations else []
        if len(own) > 1:
            context.notes.append(f"it holds {len(own)} annotations of this recording; the last is read")
        return LabelFile(in_order(label for region in (own[-1] if own else ()) for label in _labels(region)))
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError, csv.Error) as error:
        raise InputError("not a label file: it is neither Precordium's nor a whole export of Label Studio") from error
    finally:
        csv.field_size_limit(limit)


def _name(task: Mapping[str, Any], number: int) -> str:
    texts = [value for value in task.get("data", task).values() if isinstance(value, str)]
    return _UPLOAD.sub("", next(filter(names_recording, texts), f"task {task.get('id', number)}"))


def _annotations(task: Mapping[str, Any]) -> Iterator[list[Any]]:
    if "annotations" in task or "result" in task:
        for each in task.get("annotations", [task]):
            if not each.get("was_cancelled"):
                yield [part["value"] for part in each["result"] if "start" in part.get("value", ())]
    elif regions := [each for value in task.values() if isinstance(value, list) for each in value if "start" in each]:
        yield regions
    elif "id" not in task:
        raise KeyError


def _labels(region: Mapping[str, Any]) -> Iterator[Label]:
    start_s, end_s = float(region["start"]), float(region["end"])
    for text in region.get("labels") or region.get("timeserieslabels") or region.get("text") or ():
        if problem := span_problem(start_s, end_s):
            raise InputError(f"label {quoted(str(text))}: {problem}")
        yield Label(start_s, end_s, canonical_name(str(text)))
