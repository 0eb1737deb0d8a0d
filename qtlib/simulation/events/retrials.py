"""An orbit in place of a line: a freed server stands idle until somebody tries again."""

from typing import Any

from qtlib.simulation.events.calendar import ARRIVING
from qtlib.simulation.events.servers import Servers
from qtlib.simulation.events.visit import Visit
from qtlib.simulation.streams import Streams


class Retrying(Servers):
    """Failed retries change nothing, so only the next successful one is put on the calendar.

    With n in orbit it comes at n times the retrial rate. The times have no memory, so it can
    be drawn afresh whenever n changes.
    """

    def __init__(self, *args: Any, rate: float, streams: Streams) -> None:
        super().__init__(*args)
        self.rate = rate
        self.exponential = streams.exponentials("retrials")
        self.latest_draw = 0

    def release(self, server: int) -> None:
        self.rest(server)
        self._draw_next_retry()

    def withdraw(self, visit: Visit) -> None:
        super().withdraw(visit)
        self._draw_next_retry()

    def _draw_next_retry(self) -> None:
        self.latest_draw += 1
        if self.line and self.idle:
            time = self.calendar.now + self.exponential() / (self.rate * len(self.line))
            self.calendar.at(time, ARRIVING, self._retry, self.latest_draw)

    def _retry(self, draw: int) -> None:
        if draw == self.latest_draw and self.idle:
            self.accept(self.line.take())
            self._draw_next_retry()
