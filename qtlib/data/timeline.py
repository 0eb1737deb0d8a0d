"""From a log's columns to each row's times in seconds, deciding what each spelling means."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from qtlib.data import dates, days, meanings, spellings
from qtlib.data.dates import DAY
from qtlib.data.files import Cells
from qtlib.data.spellings import BLANK, CLOCK, NUMBER, PAIR, UNREADABLE, Column
from qtlib.model.checks import Floats

INSTANTS, DURATIONS = ("arrival", "start", "end"), ("interarrival", "wait", "service")


@dataclass(frozen=True)
class Choices:
    """The arguments of read_log that settle what is ambiguous."""

    unit: str
    clock: str | None
    durations: str | None
    decimal: str | None
    dayfirst: bool | None
    restart: str | None


class Timeline:
    """seconds[role] has a value for each row, or NaN. `faults` are (position, words)."""

    def __init__(self, cells: Cells, choices: Choices) -> None:
        self.cells, self.choices = cells, choices
        self.faults: list[tuple[int, str]] = []
        self.notes: list[str] = []
        self.seconds: dict[str, Floats] = {}
        self.on_the_clock = self.dated = False
        self.day: Any = None  # which day each row is of, where the times themselves cannot say
        texts = {role: column for role, column in cells.texts.items() if role != "date"}
        mark = choices.decimal or spellings.decimal_mark(list(texts.values()), cells.separator)
        self.columns = {r: spellings.read(cells.headers[r], t, mark) for r, t in texts.items()}
        for role, column in list(self.columns.items()):
            meanings.keep_the_main_form(column)
            if not (column.form >= NUMBER).any():
                self._drop(role)
        self._place_instants()
        for role in DURATIONS:
            if role in self.columns:
                self.seconds[role] = self._durations(role)
        for role, column in self.columns.items():
            unread = (column.form != BLANK) & np.isnan(self.seconds[role])
            for i in np.flatnonzero(unread).tolist():
                self.faults.append(
                    (
                        i,
                        f"{column.texts[i].strip()!r} under {column.header!r} cannot be read as a "
                        "time",
                    )
                )

    def _drop(self, role: str) -> None:
        column = self.columns.pop(role)
        needed = role in ("arrival", "interarrival", "service") and not self.columns.keys() - {
            "wait"
        }
        if needed or (column.form == UNREADABLE).any():
            example = next((text for text in column.texts if text.strip()), "")
            raise ValueError(
                f"The {role} column {column.header!r} holds no times"
                + (f" that can be read, such as {example!r}" if example else "")
                + f". Name another column with {role}=, or leave it out with {role}=False."
            )
        self.notes.append(f"The column {column.header!r} holds no times, and was not used.")

    def _clock_reading(self, instants: dict[str, Column]) -> dict[str, str]:
        """One reading for all the columns that are written alike."""
        chosen: dict[str, str] = {}
        for plain in (True, False):
            alike = {r: c for r, c in instants.items() if meanings.is_plain(c) == plain}
            if not alike:
                continue
            options = [meanings.of_instants(column, self.choices.unit) for column in alike.values()]
            agreed = [o for o in max(options, key=len) if all(o in own for own in options)]
            readings = agreed if plain or len(agreed) > 1 else (agreed or options[0])
            if not plain and any("m:s" in own for own in options[1:]) and options[0] == ["h:m"]:
                readings = ["h:m"]
            if len(readings) > 1 and self.choices.clock is None:
                readings = meanings.best_fit(readings, partial(self._matches_service, alike))
                if len(readings) > 1:
                    meanings.ask(next(iter(alike.values())), readings, "clock")
            chosen |= {
                r: self.choices.clock or (readings or own)[0]
                for r, own in zip(alike, options, strict=True)
            }
        return chosen

    def _matches_service(self, instants: dict[str, Column], reading: str) -> float:
        service, unit = self.columns.get("service"), self.choices.unit
        if service is None or not {"start", "end"} <= instants.keys():
            return 0.0
        start, end = (meanings.in_seconds(instants[r], reading, unit) for r in ("start", "end"))
        own = (
            [self.choices.durations]
            if self.choices.durations
            else meanings.of_durations(service, unit)
        )
        return max(_share_equal(meanings.in_seconds(service, r, unit), end - start) for r in own)

    def _place_instants(self) -> None:
        instants = {role: self.columns[role] for role in INSTANTS if role in self.columns}
        if not instants:
            return
        readings = self._clock_reading(instants)
        values = {
            r: meanings.in_seconds(c, readings[r], self.choices.unit) for r, c in instants.items()
        }
        for role, column in instants.items():
            if readings[role] == "m:s" and not meanings.is_plain(column):
                self.notes.append(f"{column.header!r} was read as minutes and seconds.")
        clocked = {
            r: readings[r] in ("h:m", "hhmm", "days")
            or not (meanings.is_plain(c) or readings[r] == "m:s")
            for r, c in instants.items()
        }
        if len(set(clocked.values())) > 1:
            kinds = {clocked[role]: column for role, column in instants.items()}
            raise ValueError(
                f"{kinds[True].header!r} holds clock times, but {kinds[False].header!r} holds "
                f"numbers such as {kinds[False].example()!r}. If those are lengths of time, name "
                "that column as service= or wait=."
            )
        self.on_the_clock = all(clocked.values())
        written = [column.dates for column in instants.values()]
        given = self.cells.texts.get("date", np.full(len(self.cells.rows), "", object))
        filled = (
            pd.Series(given, dtype=object)
            .where(pd.Series(given, dtype=object).str.strip() != "")
            .ffill()
            .fillna("")
        )
        *own_dates, of_row = dates.midnights(
            [*written, filled.to_numpy(object)], self.choices.dayfirst
        )

        twelve = all(column.twelve_hour for column in instants.values())
        previous: Floats | None = None
        placed: Floats
        for (role, times), midnight, text in zip(values.items(), own_dates, written, strict=True):
            if (text != "").any() and previous is None:
                self.dated, placed = True, times + midnight
            elif previous is None:
                placed = self._anchor(times, of_row, given, twelve)
            elif self.on_the_clock:
                near = days.following(previous, times, twelve)
                placed = np.where(text != "", times + midnight, near) if self.dated else near
            else:
                placed = times
            self.seconds[role] = placed
            previous = placed if previous is None else np.where(np.isnan(placed), previous, placed)
            # Where the first column is missing, the row is reported and its other times are unused.
            if self.on_the_clock and role != next(iter(values)):
                anchorless = np.isnan(self.seconds[next(iter(values))])
                self.columns[role].form[anchorless] = BLANK

    def _anchor(self, times: Floats, midnights: Floats, written: Any, twelve: bool) -> Floats:
        known = np.flatnonzero(np.isfinite(times))
        placed = times.copy()
        if np.isfinite(midnights).any():
            for i in np.flatnonzero(np.isnan(midnights) & np.isfinite(times)).tolist():
                self.faults.append((i, f"its date {written[i].strip()!r} cannot be read"))
            placed[np.isnan(midnights)] = np.nan
            known = np.flatnonzero(np.isfinite(placed))
            if not self.on_the_clock:
                self.day = midnights
                return placed
            self.dated = True
            placed[known] = days.with_dates(times[known], midnights[known], twelve)
        elif any(text.strip() for text in pd.unique(written)):
            labels = pd.Series(written, dtype=object).replace("", np.nan).ffill()
            return self._anchor(times, DAY * pd.factorize(labels.fillna(""))[0], written, twelve)
        elif len(known):
            unwound, note = (
                days.one_shift(times[known], twelve) if self.on_the_clock else (times[known], "")
            )
            cuts = days.restarts(unwound)
            if len(cuts) and self.choices.restart is None:
                raise ValueError(
                    f"At row {self.cells.rows[known[cuts[0]]]} the times start again from earlier. "
                    'If that is another day, name a date= column or pass restart="new day". If '
                    'the rows are only out of order, pass restart="same day".'
                )
            placed[known] = unwound
            self.notes += filter(None, [note])
            if self.choices.restart == "new day":
                back = np.diff(unwound, prepend=unwound[0]) < -np.ptp(unwound) / 2
                self.day = np.full(len(times), np.nan)
                self.day[known] = np.cumsum(back)
        return placed

    def _durations(self, role: str) -> Floats:
        column, unit = self.columns[role], self.choices.unit
        face_value = self._undo_spreadsheet(column)
        readings = (
            [self.choices.durations]
            if self.choices.durations
            else meanings.of_durations(column, unit)
        )
        if len(readings) > 1:
            readings = self._settled(role, readings)
            if len(readings) > 1 and not face_value:
                meanings.ask(column, readings, "durations")
            readings = readings[-1:]
            if not (face_value and readings == ["h:m"]):
                words = meanings.IN_WORDS[readings[0]]
                self.notes.append(
                    f"{column.header!r} was read as {words}, to agree with the other columns."
                )
        return meanings.in_seconds(column, readings[0], unit)

    def _undo_spreadsheet(self, column: Column) -> bool:
        """A spreadsheet turns a typed 1:30 into an hour and a half, whatever was meant."""
        clocks = column.form == CLOCK
        values = column.value[clocks]
        suspect = (
            self.cells.typed and len(values) and not (values % 60).any() and values.max() >= 3600
        )
        if suspect and not (column.form == PAIR).any():
            column.form[clocks], column.value[clocks] = PAIR, values / 60
            return True
        return False

    def _settled(self, role: str, readings: list[str]) -> list[str]:
        column, known = self.columns[role], self.seconds

        def read(reading: str) -> Floats:
            return meanings.in_seconds(column, reading, self.choices.unit)

        gaps = known.get("interarrival")
        if "arrival" in known:
            gaps = np.diff(known["arrival"], prepend=np.nan)
        ends = {"service": ("start", "end"), "wait": ("arrival", "start")}.get(role)
        if ends is None:
            actual = np.full(len(column.form), np.nan) if gaps is None else gaps
            return meanings.best_fit(readings, lambda r: _share_equal(read(r), actual))
        if set(ends) <= known.keys():
            return meanings.best_fit(
                readings, lambda r: _share_equal(read(r), known[ends[1]] - known[ends[0]])
            )
        if set(readings) != {"m:s", "h:m"}:
            return readings
        if {"arrival", "end"} <= known.keys():
            room = known["end"] - known["arrival"] - read("h:m")
            return ["h:m"] if np.nanmedian(room) >= -60 else ["m:s"]
        moments = known.get("arrival", known.get("start"))
        if moments is not None:
            gaps = np.diff(np.sort(moments[np.isfinite(moments)]))
            gaps = gaps[~days.nights(np.append(0, np.cumsum(gaps)), None)]
        if gaps is None or not np.nansum(gaps):
            return readings
        # The readings differ 60-fold, and usually only one gives a plausible load.
        busy = np.nanmean(read("m:s")) / np.nanmean(gaps)
        return ["m:s"] if busy > 0.25 else ["h:m"] if busy < 0.04 else readings


def _share_equal(first: Floats, second: Floats) -> float:
    both = np.isfinite(first) & np.isfinite(second)
    # Clock times may be written more coarsely than a duration.
    rounding = 60 if not (second[both] % 60).any() and (first[both] % 60).any() else 1
    return float(np.mean(np.abs(first - second)[both] < rounding + 1e-6)) if both.any() else 0.0
