"""A qt.BirthDeath, whose rates are whatever the user says."""

from qtlib.analysis import birth_death
from qtlib.analysis.open_ended import follow
from qtlib.analysis.solution import Solution, why_no_busy_period
from qtlib.model.birth_death import BirthDeath
from qtlib.model.kinds import Model
from qtlib.model.measures import why_undefined


def applies(model: Model) -> bool:
    return isinstance(model, BirthDeath)


def solve(model: BirthDeath) -> Solution:
    chain = follow(model.birth_rate, model.death_rate)
    found = birth_death.measures(chain, birth_death.steady_state(chain), model.servers)

    def why_not(name: str) -> str:
        if found["effective_rate"] == 0:
            return "birth(0) is 0, so nobody ever comes"
        return why_no_busy_period(str(why_undefined(model, name)))(name)

    return Solution(model, "exact, from the birth-death balance equations", found, why_not=why_not)
