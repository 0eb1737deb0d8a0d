"""From a CSV, a spreadsheet or a DataFrame to the cells of a log's columns, as text."""

import codecs
import csv
import datetime
import io
import itertools
import os
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from qtlib.data import headers
from qtlib.model import checks

MAX_BYTES = 250 * 2**20  # of a text file, or of a spreadsheet once unpacked
_HEADER_WITHIN = 100  # rows
_SEPARATORS = ",;\t|"
_NO_SEPARATOR = "\x1f"
_CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "mac_roman",
    "cp850",
    "cp932",
    "gbk",
    "cp949",
)
_SUMMARY_ROW = re.compile(
    r"\s*(?:(?:grand |sub)?totals?|sum|mean|average|avg|median|min|max)\b\W*(?:\w+\W*)?", re.I
)


@dataclass
class Cells:
    texts: dict[str, Any]  # for each role, an array of str
    headers: dict[str, str]
    rows: Any  # each row's number, as a spreadsheet or an editor shows it
    skipped: list[tuple[int, str]]
    separator: str = ""
    typed: bool = False  # from a spreadsheet or a DataFrame, whose numbers have no spelling


def read(source: Any, named: Mapping[str, Any], sheet: Any, encoding: str | None) -> Cells:
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, named)
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"source must be a file's path or a DataFrame, not {checks.quote(source)}.")
    path = Path(source).expanduser()
    if not path.is_file():
        near = [p.name for p in itertools.islice(path.parent.glob("*"), 1000)]
        raise FileNotFoundError(
            f"There is no file {str(path)!r}.{checks.suggestion(path.name, near)}"
        )
    _check_size(path, path.stat().st_size)
    content = path.read_bytes()
    if content.startswith(b"PK\x03\x04"):
        return _from_workbook(path, content, named, sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(
            f"{path.name} is an old .xls or a protected workbook. Save it as .xlsx or CSV."
        )
    return _from_text(_decoded(content, named, encoding), named)


def _check_size(path: Path, size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(
            f"{path.name} holds {size / 2**20:,.0f} MB, and the limit is {MAX_BYTES // 2**20} MB. "
            "Split it, or keep only the columns of times."
        )


def _decoded(content: bytes, named: Mapping[str, Any], encoding: str | None) -> str:
    if encoding is not None:
        try:
            return content.decode(encoding).removeprefix("\ufeff")
        except (LookupError, UnicodeError) as error:
            raise ValueError(f"encoding={encoding!r} does not read this file: {error}.") from None
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return content.decode("utf-32", "replace")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    even, odd = (content[i:2000:2].count(0) for i in (0, 1))
    if max(even, odd) > len(content[:2000]) / 8:
        return content.decode("utf-16-be" if even > odd else "utf-16-le", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeError:
        # Times read the same in every code page. Only a named header can tell them apart.
        names = [name.casefold() for name in named.values() if isinstance(name, str)]
        heads = {page: content[:50_000].decode(page, "replace").casefold() for page in _CODE_PAGES}
        page = max(heads, key=lambda page: sum(name in heads[page] for name in names))
        return content.decode(page, "replace")


def _header_row(rows: Sequence[Sequence[Any]], named: Mapping[str, Any]) -> tuple[int, int]:
    """The best row's score and position. Of equals the last, since titles come first."""
    best = (0, 0)
    for i, row in enumerate(rows):
        found = headers.score(row, named)
        if found and found >= best[0]:
            best = found, i
        elif best[0] and any(re.fullmatch(r"[\d\s:.,/-]*\d", _text(cell)) for cell in row):
            following = rows[i + 1 : i + 6]
            if all(headers.score(later, named) <= best[0] for later in following):
                break
    return best


def _from_text(text: str, named: Mapping[str, Any]) -> Cells:
    def rows_of(part: str, separator: str) -> Any:
        return csv.reader(
            io.StringIO(part, newline=None), delimiter=separator, skipinitialspace=True
        )

    def fit(separator: str) -> tuple[int, float, bool]:
        rows = list(itertools.islice(rows_of(text[:100_000], separator), _HEADER_WITHIN))
        score, at = _header_row(rows, named)
        width = len(rows[at]) if rows else 0
        even = np.mean([len(row) == width for row in rows[at:] if row] or [False])
        # In a single column, a comma can only be part of a number.
        return (
            score,
            float(even) * (width > 1 or separator == _NO_SEPARATOR) + (width > 1),
            separator == ";",
        )

    try:
        separator = max([_NO_SEPARATOR, *_SEPARATORS], key=fit)
        reader = rows_of(text.rstrip("\x1a\0"), separator)
        cells = _select(((reader.line_num, row) for row in reader), named, strict_width=True)
    except csv.Error as error:
        raise ValueError(
            f"This does not read as CSV ({error}). Look for an unclosed quote."
        ) from None
    cells.separator = separator
    return cells


def _from_workbook(path: Path, content: bytes, named: Mapping[str, Any], sheet: Any) -> Cells:
    import openpyxl

    try:
        _check_size(
            path, sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        )
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError):
        raise ValueError(
            f"{path.name} is not an .xlsx workbook. Save it as .xlsx or CSV."
        ) from None
    pages = {page.title: page for page in book.worksheets}
    for page in pages.values():
        page.reset_dimensions()  # which some programs write wrongly
    if sheet is None:
        heads = {
            name: list(page.iter_rows(max_row=_HEADER_WITHIN, values_only=True))
            for name, page in pages.items()
        }
        filled = [
            name for name, rows in heads.items() if any(c is not None for row in rows for c in row)
        ]
        logs = (
            [name for name in filled if _header_row(heads[name], named)[0]]
            or filled
            or list(pages)[:1]
        )
        if len(logs) > 1:
            raise ValueError(
                f"The sheets {logs} could each be the log. Say which, as in sheet={logs[0]!r}."
            )
        sheet = logs[0]
    elif isinstance(sheet, int) and 0 <= sheet < len(pages):
        sheet = list(pages)[sheet]
    rows = pages[checks.choice("sheet", sheet, pages)].iter_rows(values_only=True)
    cells = _select(((i, [*map(_text, row)]) for i, row in enumerate(rows, 1)), named)
    cells.typed = True
    return cells


def _from_frame(frame: pd.DataFrame, named: Mapping[str, Any]) -> Cells:
    """Rows are counted from 1, below the header."""
    if isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.reset_index(names=frame.index.name or "timestamp")
    names = [str(name) for name in frame.columns]
    chosen = headers.columns(names, named)
    texts = {
        role: np.array([*map(_text, frame.iloc[:, i].tolist())], object)
        for role, i in chosen.items()
    }
    titles = {role: names[i] for role, i in chosen.items()}
    return Cells(texts, titles, np.arange(1, len(frame) + 1), [], typed=True)


def _text(cell: Any) -> str:
    """Typed cells are spelt in one plain way, so that one parser serves every source."""
    if isinstance(cell, str):
        return cell
    if cell is None or cell is pd.NaT or cell is pd.NA or cell != cell:
        return ""
    if isinstance(cell, datetime.datetime) and cell.year < 1905:  # a time past Excel's day 0
        cell = cell - datetime.datetime(1899, 12, 31) if cell.year > 1899 else cell.time()
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds()), 6), 60)
        sign = "-" * (cell.total_seconds() < 0)
        return f"{sign}{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def _select(
    numbered: Iterator[tuple[int, list[str]]], named: Mapping[str, Any], strict_width: bool = False
) -> Cells:
    head = list(itertools.islice(numbered, _HEADER_WITHIN))
    if not any(cell.strip() for _, row in head for cell in row):
        raise ValueError("The log is empty.")
    score, at = _header_row([row for _, row in head], named)
    if not score:
        at = max(range(len(head)), key=lambda i: (sum(map(bool, head[i][1])), -i))
    header = head[at][1]
    chosen = headers.columns(header, named)
    has_header = score or not any(re.search(r"\d", header[i]) for i in chosen.values())
    if has_header and (below := head[at + 1 : at + 2]) and headers.are_units(below[0][1], chosen):
        units = [*below[0][1], *[""] * len(header)]
        titles = [
            f"{name} ({unit})" if unit.strip() else name
            for name, unit in zip(header, units, strict=False)
        ]
        at += 1
    else:
        titles = header
    body: Iterable[tuple[int, list[str]]] = itertools.chain(
        head[at + 1 if has_header else 0 :], numbered
    )

    width, positions = len(header), list(chosen.values())
    others = [i for i in range(min(width, 2)) if i not in positions]
    rows, skipped = [], []
    texts: list[list[str]] = [[] for _ in positions]
    for number, row in body:
        if len(row) < width:
            row += [""] * (width - len(row))
        if strict_width and len(row) > width and any(cell.strip() for cell in row[width:]):
            skipped.append((number, f"has {len(row)} fields where the header has {width}"))
        elif has_header and row[:width] == header:
            continue  # the header again, above another day's rows
        elif any(row[i][:1] > "9" and _SUMMARY_ROW.fullmatch(row[i]) for i in others):
            skipped.append((number, "looks like a total or an average, and not a customer"))
        elif any(row):
            rows.append(number)
            for column, i in zip(texts, positions, strict=True):
                column.append(row[i])
    return Cells(
        {role: np.array(column, object) for role, column in zip(chosen, texts, strict=True)},
        {role: titles[i].strip() if has_header else f"column {i}" for role, i in chosen.items()},
        np.array(rows, int),
        skipped,
    )
