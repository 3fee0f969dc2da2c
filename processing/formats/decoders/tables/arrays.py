"""Recordings saved as the variables of a MATLAB or NumPy file. Nothing is ever unpickled."""

from __future__ import annotations

import math
import re
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO

import numpy as np

from processing.dsp.arrays import Array
from processing.errors import InputError
from processing.formats.decoders.signal_roles import kind_of_name, listed
from processing.formats.decoders.signals import Signal, combine_signals
from processing.formats.decoders.stream import LOWEST_RATE_HZ, MOST_CHANNELS, DecodedStream
from processing.formats.decoders.tables.headers import INTERVAL_KEY, RATE_KEY
from processing.formats.decoders.tables.number_tables import MOST_COLUMNS, MOST_VALUES, SampleTable
from processing.formats.decoders.tables.sample_tables import MOST_TABLE_BYTES, open_table
from processing.formats.matlab import MOST_UNPACKED_BYTES, load_variables
from processing.formats.options import AmbiguousFileError, Choices, Preview, ReadOptions, time_unit_in
from processing.formats.text import check_size, parsing
from processing.progress import Progress

MOST_VARIABLES = 2000
_RATE = re.compile(rf"(?<![a-z])({RATE_KEY}|sr|rate|freq(uency)?)(?![a-z])|^fs|fs$", re.IGNORECASE)
_INTERVAL = re.compile(rf"{INTERVAL_KEY}|isi|ts|t?interval", re.IGNORECASE)
_NAMES = re.compile(r"labels?|titles?|columns?|(ch(an(nel)?)?|sig(nal)?)?_?(names?|labels?)|channels", re.IGNORECASE)


def open_matlab(path: Path, choices: Choices[ReadOptions], progress: Progress) -> DecodedStream:
    """Open a MATLAB file, which may be the export of LabChart or BIOPAC.

    Raises `InputError` if it is damaged or holds no signal, and `AmbiguousFileError` if its rate or signal is unclear.
    """
    variables = load_variables(path)
    if any(name.startswith("state_ans") for name in variables):
        raise InputError("this holds the labels of a recording, not its sound")
    if {"data", "datastart", "dataend", "samplerate"} <= variables.keys():
        signals = _labchart_signals(variables)
        options = choices.for_layout(Preview(tuple(signal.name for signal in signals)))
        return combine_signals(signals, options, progress)
    flat = [item for name, value in variables.items() for item in _flattened(name, value)]
    return _open_variables(dict(flat[:MOST_VARIABLES]), choices, progress)


def open_numpy(path: Path, choices: Choices[ReadOptions], progress: Progress) -> DecodedStream:
    """Open a .npy file, or the arrays of a .npz file. Raises as `open_matlab` does, and for pickled objects."""
    size = check_size(path, MOST_TABLE_BYTES)
    with parsing("NumPy"), path.open("rb") as file:
        if not zipfile.is_zipfile(file) or path.suffix.lower() == ".npy":
            arrays = {"": _read_array(file, size)}
        else:
            with zipfile.ZipFile(file) as archive:
                members = archive.infolist()[:MOST_VARIABLES]
                if sum(member.file_size for member in members) > MOST_UNPACKED_BYTES:
                    raise InputError(f"the file is too large: it unpacks to over {MOST_UNPACKED_BYTES // 10**6} MB")
                arrays = {
                    member.filename.removesuffix(".npy"): _read_array(archive.open(member), member.file_size)
                    for member in members
                }
    return _open_variables(dict(item for each in arrays.items() for item in _flattened(*each)), choices, progress)


def _read_array(file: IO[bytes], size: int) -> Array:
    file.seek(0)
    formats = np.lib.format
    read_header = formats.read_array_header_1_0 if formats.read_magic(file) == (1, 0) else formats.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if dtype.hasobject:
        raise InputError("it holds pickled Python objects, which could run code; save plain arrays of numbers")
    if math.prod(shape) * max(1, dtype.itemsize) > size:
        raise InputError("the NumPy file is damaged or cut short")
    file.seek(0)
    return np.asarray(formats.read_array(file, allow_pickle=False))


def _flattened(name: str, value: object) -> Iterator[tuple[str, Array]]:
    """The arrays of numbers or text within structures and cells, each under a dotted name."""
    if not isinstance(value, np.ndarray) or not value.size:
        return
    if value.dtype.names:
        for key in value.dtype.names[:MOST_VARIABLES]:
            yield from _flattened(f"{name}.{key}".strip("."), value[key])
    elif value.dtype.kind != "O":
        yield name, np.squeeze(value)
    elif value.size == 1:
        yield from _flattened(name, value.item())
    elif value.size <= MOST_COLUMNS:
        cells = [item for number, each in enumerate(value.flat, 1) for item in _flattened(f"{name}{number}", each)]
        if cells and all(cell.dtype.kind == "U" and cell.size == 1 for _, cell in cells):
            cells = [(name, np.array([cell.item() for _, cell in cells]))]
        yield from cells


def _open_variables(variables: Mapping[str, Array], choices: Choices[ReadOptions], progress: Progress) -> DecodedStream:
    numeric = {name: value for name, value in variables.items() if value.dtype.kind in "iuf"}
    arrays = {
        name: value.reshape(len(value), -1) if len(value) == max(value.shape) else value.T
        for name, value in numeric.items()
        if value.ndim in (1, 2) and max(value.shape) >= LOWEST_RATE_HZ
    }
    if not arrays:
        raise InputError("it holds no row or column of numbers that is long enough to be a recording")
    named = [name for name in arrays if _last(name) == choices.options.channel]
    named = named or [name for name in arrays if kind_of_name(_last(name)) == "sound"]
    main = max(named or arrays, key=lambda name: len(arrays[name]))
    rates_hz = {name: _rate_hz(name, variables) for name in arrays}
    alike = [name for name in arrays if len(arrays[name]) == len(arrays[main])]
    if (width := sum(arrays[name].shape[1] for name in alike)) > MOST_COLUMNS:
        raise InputError(f"it holds {width} signals, and the limit is {MOST_CHANNELS} channels")
    if width * len(arrays[main]) > MOST_VALUES:
        raise InputError(f"it is too large: the limit is {MOST_VALUES // 10**6} million values")

    names = [title for name in alike for title in _titles(name, arrays[name].shape[1], variables)]
    with np.errstate(invalid="ignore", over="ignore"):
        values = np.concatenate([arrays[name] for name in alike], axis=1, dtype=np.float64, casting="unsafe")
        values[~(np.abs(values) < 1e30)] = np.nan
    table = SampleTable(names, values, rate_hz=rates_hz[main])
    # Another variable belongs to the recording if, at a rate of its own, it lasts as long.
    duration_s = len(values) / (rates_hz[main] or math.inf)
    others = [
        Signal.of(_last(name), rate_hz, array[:, 0])
        for name, array in arrays.items()
        if name not in alike and array.shape[1] == 1
        if (rate_hz := rates_hz[name]) and math.isclose(len(array) / rate_hz, duration_s, rel_tol=0.02)
    ]
    if left := [name for name in arrays if name not in alike and _last(name) not in (each.name for each in others)]:
        if (
            len(named) != 1
            and not choices.options.channel
            and any(len(arrays[name]) > len(values) / 2 for name in left)
        ):
            problem = f"it holds several recordings of different lengths: {listed([main, *left])}"
            raise AmbiguousFileError(problem, "name one with --channel")
        table.notes.append(f"{main} is read; variables of another length are left out: {listed(left)}.")
    return open_table(table, choices, progress, others)


def _last(name: str) -> str:
    return name.rpartition(".")[2]


def _titles(name: str, count: int, variables: Mapping[str, Array]) -> list[str]:
    for key, value in variables.items():
        if value.dtype.kind == "U" and value.size == count and _NAMES.fullmatch(_last(key)):
            return [str(title).strip() for title in value.flat]
    # A field's name may say less than its structure's, as in `pcg.data`.
    title = _last(name) if kind_of_name(_last(name)) or not kind_of_name(name) else name
    return [title] if count == 1 else [f"{title} {number}" if title else "" for number in range(1, count + 1)]


def _rate_hz(name: str, variables: Mapping[str, Array]) -> float | None:
    """The rate that goes with an array: the one that is named for it, as in `fs_ecg` or `ecg.fs`, or a general one."""
    rates_hz: dict[str, float] = {}
    for key, value in variables.items():
        if value.size != 1 or value.dtype.kind not in "iuf" or not 0 < (number := float(value.item())) < 1e9:
            continue
        if _RATE.search(_last(key)) and kind_of_name(_last(key)) != "other":
            rates_hz[key] = number
        elif _INTERVAL.fullmatch(_last(key)):
            unit = variables.get(f"{key}_units", np.array("s"))
            rates_hz[key] = float(f"{1 / number / (time_unit_in(str(unit.flat[0])) or 1):.9g}")
    words = set(re.split(r"[\W_]+", name.lower())) - {""}
    owners = {key: set(re.split(r"[\W_]+", _RATE.sub(" ", key).lower())) - {""} for key in rates_hz}
    own = {rates_hz[key] for key in rates_hz if owners[key] and owners[key] <= words}
    general = {rates_hz[key] for key in rates_hz if not owners[key]}
    found = own or general or {rate_hz for key, rate_hz in rates_hz.items() if _is_general(key)}
    return found.pop() if len(found) == 1 else None


def _is_general(key: str) -> bool:
    """Such as `info.fs` or `isi`, but not `cutoff_freq` or `fs_ecg`."""
    return bool(re.fullmatch(rf"({RATE_KEY}|sr)(_hz)?", _last(key), re.IGNORECASE) or _INTERVAL.fullmatch(_last(key)))


def _labchart_signals(variables: Mapping[str, Array]) -> list[Signal]:
    """LabChart joins all its channels in one vector, and says where each begins and ends."""
    with parsing("LabChart"):
        data, starts, ends = variables["data"].ravel(), variables["datastart"], variables["dataend"]
        if starts.shape[1] > 1:
            raise InputError(f"it holds {starts.shape[1]} blocks, which are separate recordings; export one at a time")
        titles = [str(title).strip() for title in variables.get("titles", np.arange(len(starts)) + 1).flat]
        rows = zip(titles, variables["samplerate"].flat, starts.flat, ends.flat, strict=True)
        return [
            Signal.of(title, float(rate_hz), data[int(start) - 1 : int(end)].astype(np.float64, casting="same_kind"))
            for title, rate_hz, start, end in rows
            if start > 0
        ]
