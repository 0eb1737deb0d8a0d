"""Reading a log of observed customers."""

from typing import Any

import numpy as np

from qtlib.data import days, files, meanings
from qtlib.data.dates import DAY
from qtlib.data.headers import SECONDS_IN
from qtlib.data.log import Log, Problem
from qtlib.data.spellings import BLANK
from qtlib.data.timeline import Choices, Timeline
from qtlib.model import checks
from qtlib.model.checks import Floats

Name = str | int | None


def read_log(
    source: Any,
    *,
    arrival: Name = None,
    start: Name = None,
    end: Name = None,
    service: Name = None,
    interarrival: Name = None,
    wait: Name = None,
    date: Name = None,
    unit: str = "min",
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    clock: str | None = None,
    durations: str | None = None,
    restart: str | None = None,
    closed_after: float | None = None,
) -> Log:
    """Read observed times from a CSV, TSV or xlsx file, or from a DataFrame.

    arrival … date: the columns, by header or by position from 0; False leaves one out. Ordinary
        English headers need no naming.
    unit: "min", "s" or "h", for the results and for plain numbers whose header gives no unit.
    closed_after: a gap between arrivals longer than this is a night, and not a gap.

    The other arguments settle what a file leaves ambiguous, and an error names the one that is
    needed. docs/data.md describes them. Rows that cannot be right are listed in `.problems`.

    >>> import pandas as pd
    >>> seen = {"Arrived": ["9:00", "9:02"], "Served": ["9:00", "9:03"], "Left": ["9:03", "9:04"]}
    >>> qt.read_log(pd.DataFrame(seen)).waits.tolist()
    [0.0, 1.0]
    """

    def optional(name: str, value: Any, options: Any) -> str | None:
        return None if value is None else checks.choice(name, value, options)

    if dayfirst not in (None, True, False):
        raise TypeError(f"dayfirst must be True or False, not {checks.quote(dayfirst)}.")
    choices = Choices(
        checks.choice("unit", unit, ("min", "s", "h")),
        optional("clock", clock, meanings.READINGS),
        optional("durations", durations, meanings.READINGS),
        optional("decimal", decimal, (".", ",")),
        dayfirst,
        optional("restart", restart, ("new day", "same day")),
    )
    night = None if closed_after is None else checks.number("closed_after", closed_after)
    if night is not None and not night > 0:
        raise ValueError(f"closed_after must be a time above 0, or math.inf, not {closed_after!r}.")
    given = {"arrival": arrival, "start": start, "end": end, "service": service}
    given |= {"interarrival": interarrival, "wait": wait, "date": date}
    named = {role: name for role, name in given.items() if name is not None}
    cells = files.read(source, named, sheet, encoding)
    if not len(cells.rows):
        why = "".join(f" Row {row} {words}." for row, words in cells.skipped[:1])
        raise ValueError(f"The log has a header, but no customers.{why}")
    return _assemble(
        Timeline(cells, choices), None if night is None else night * SECONDS_IN[choices.unit]
    )


def _assemble(line: Timeline, closed_after: float | None) -> Log:
    known, rows, scale = line.seconds, line.cells.rows, SECONDS_IN[line.choices.unit]
    faults = list(line.faults)
    missing = np.full(len(rows), np.nan)

    def report(where: Any, words: str) -> None:
        faults.extend((i, words) for i in np.flatnonzero(where).tolist())

    def column(role: str) -> Floats:
        values = known.get(role, missing).copy()
        if role in ("service", "wait", "interarrival"):
            report(values < 0, f"its {role} time is negative")
            values[values < 0] = np.nan
        return values

    arrival, start, end, service, wait = map(column, ("arrival", "start", "end", "service", "wait"))
    written = np.any([c.form != BLANK for c in line.columns.values()], axis=0)
    gaps = None
    if "arrival" in known:
        report(written & (line.columns["arrival"].form == BLANK), "it has no arrival time")
    elif "interarrival" in known:
        gaps = column("interarrival")
        later = np.arange(len(rows)) > written.argmax()
        report(
            written & later & (line.columns["interarrival"].form == BLANK),
            "it has no interarrival time",
        )
        arrival = np.where(written, np.nancumsum(gaps), np.nan)
    if (
        not known.keys() & {"arrival", "interarrival", "service"}
        and not {"start", "end"} <= known.keys()
    ):
        raise ValueError(
            "The log holds neither arrival nor service times. Name the columns that do."
        )

    if "start" not in known:
        start = arrival + wait if "wait" in known and "arrival" in known else end - service
    early = start < arrival - 1e-6 if "arrival" in known else np.zeros(len(rows), bool)
    backward = (end < start - 1e-6) | (
        np.isnan(start) & (end < arrival - 1e-6) & ("arrival" in known)
    )
    report(early, "service starts before the arrival, so its wait and service are left out")
    report(backward & ~early, "it ends before it starts, so its wait and service are left out")
    report(
        np.abs(end - start - service) > np.maximum(60, service / 2),
        "its service time is not its end minus its start; the service time is used",
    )
    if "arrival" in known:
        wait = np.where(np.isnan(start), wait, np.maximum(start - arrival, 0))
    service = np.where(np.isnan(service), np.maximum(end - start, 0), service)
    wait[early | backward] = service[early | backward] = np.nan
    if "end" in known and "start" in known:
        unfinished = np.isfinite(start) & np.isnan(service) & (line.columns["end"].form == BLANK)
        report(unfinished & ~early, "it has no end, so its service is left out")

    has_arrivals = bool(known.keys() & {"arrival", "interarrival"})
    kept = np.isfinite(arrival) if has_arrivals else np.isfinite(service) | np.isfinite(start)
    report(~written & ~kept, "it has no times")
    if not kept.any():
        raise ValueError(
            f"No row of the log can be used. Row {rows[faults[0][0]]}: {faults[0][1]}."
        )
    evidence = line.columns.get("start") or line.columns.get("service") or line.columns.get("end")
    unserved = evidence.form == BLANK if evidence and has_arrivals else np.zeros(len(rows), bool)
    unserved = unserved & np.isnan(service)

    day = np.zeros(len(rows)) if line.day is None else np.unique(line.day, return_inverse=True)[1]
    if line.day is not None and np.isfinite(arrival).any():  # lay the days end to end
        arrival = arrival + day * DAY * np.ceil((np.ptp(arrival[np.isfinite(arrival)]) + 1) / DAY)
    moments = arrival if has_arrivals else np.where(np.isnan(start), 0, start)
    order = np.flatnonzero(kept)[
        np.lexsort((np.nan_to_num(start[kept], nan=np.inf), moments[kept]))
    ]
    closed = np.diff(day[order]) > 0
    if gaps is None and (line.dated or closed_after is not None):
        closed |= days.nights(moments[order], closed_after)

    def in_unit(seconds: Floats) -> Floats:
        return np.round(seconds, 7) / scale if line.on_the_clock else seconds / scale

    between = np.diff(arrival[order])[~closed] if gaps is None else gaps[np.isfinite(gaps)]
    said = [(int(rows[i]), words) for i, words in faults]
    said += [(row, f"it {words}") for row, words in line.cells.skipped]
    return Log(
        unit=line.choices.unit,
        rows=rows[order],
        arrivals=in_unit(arrival[order]) if has_arrivals else None,
        day=np.append(0, np.cumsum(closed)),
        gaps=in_unit(between) if has_arrivals else None,
        waits=in_unit(wait[order]),
        services=in_unit(service[order]),
        unserved=int(unserved[order].sum()),
        on_the_clock=line.on_the_clock and gaps is None,
        problems=[Problem(row, words) for row, words in sorted(said)],
        notes=line.notes,
        headers={
            role: header
            for role, header in line.cells.headers.items()
            if role in known or role == "date"
        },
    )
