"""What an exercise notebook calls.

>>> from qtlib import exercises
>>> work = exercises.start("05", version=1, student="ada")
>>> work.student
'ada'
"""

from qtlib.course.questions.expecting import expect
from qtlib.course.questions.numbers import Numbers
from qtlib.course.sheet import Sheet, start

__all__ = ["Numbers", "Sheet", "expect", "start"]
