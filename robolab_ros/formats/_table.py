"""Tables of numbers, as scripts and spreadsheets write CSV."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.limits import MAX_TABLE_BYTES
from robolab_ros.formats.text import read_text

_LINES_ABOVE_HEADER = 20  # room for a title, comments and Excel's "sep=;"
_COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$)")  # a spreadsheet's #N/A or #DIV/0! is a bad value


def read_table(
    path: Path,
    columns: Mapping[str, Sequence[str]],
    optional: Collection[str] = (),
    may_be_blank: Collection[str] = (),
) -> dict[str, Floats]:
    """Columns of numbers by name, and under "line" each row's line in the file. Call it under `blame`.

    `columns` gives the headings that each may have; case, spaces and punctuation do not count.
    """
    text = read_text(path, MAX_TABLE_BYTES)
    header_line, delimiter, header, places = _find_header(text, columns, optional)
    table: dict[str, list[float]] = {name: [] for name in ("line", *places)}
    for line, row in _rows(text, delimiter):
        if line <= header_line or row == header:
            continue
        if any(cell.strip() for cell in row[len(header) :]):
            raise InputError(f"line {line} has {len(row)} values under {len(header)} headings")
        table["line"].append(line)
        for name, place in places.items():
            if place >= len(row) and name not in may_be_blank:
                raise InputError(f"line {line} ends before its {name}")
            cell = row[place].strip() if place < len(row) else ""
            try:
                table[name].append(_number(cell) if cell or name not in may_be_blank else np.nan)
            except ValueError:
                raise InputError(f"line {line}: {name} must be a number, not {cell[:40]!r}") from None
    if not table["line"]:
        raise InputError("there are no rows under the header")
    return {name: np.array(values) for name, values in table.items()}


def _number(cell: str) -> float:
    return float(cell.replace("\N{MINUS SIGN}", "-").replace(",", "."))


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if any(cell.strip() for cell in row) and not _COMMENT.match(row[0]):
                yield reader.line_num, row
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None


def _find_header(
    text: str, columns: Mapping[str, Sequence[str]], optional: Collection[str]
) -> tuple[int, str, list[str], dict[str, int]]:
    required = [name for name in columns if name not in optional]
    head = "\n".join(line.lstrip("# ") for line in text[:100_000].split("\n")[:_LINES_ABOVE_HEADER])
    for delimiter in ",;\t| ":
        for line, row in _rows(head, delimiter):
            headings = [_plain(cell) for cell in row]
            found = {
                name: [place for place, heading in enumerate(headings) if heading in map(_plain, spellings)]
                for name, spellings in columns.items()
            }
            if all(found[name] for name in required):
                for name, places in found.items():
                    if len(places) > 1:
                        raise InputError(f"line {line}: more than one column gives {name}")
                return line, delimiter, row, {name: places[0] for name, places in found.items() if places}
    wanted = ",".join(columns[name][0] for name in required)
    raise InputError(f"line 1: expected a header with {wanted}, not {head.strip().splitlines()[:1]}"[:200])


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading).lower()
