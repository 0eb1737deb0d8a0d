"""`qtlib grade` against nbgrader alone, on the same 50 simulated submissions.

python tests/benchmarks/grading_speed.py
"""

import csv
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
from handing_in import ACTIVATED, BLANK, Work

COUNT = 50


def timed(folder, *arguments):
    started = time.perf_counter()
    command = [sys.executable, "-m", *arguments]
    subprocess.run(command, cwd=folder, env=ACTIVATED, check=True, capture_output=True)
    return (time.perf_counter() - started) / COUNT


def total(path, column):
    with path.open(encoding="utf-8-sig") as file:
        return sum(float(row[column]) for row in csv.DictReader(file))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "source" / "ps").mkdir(parents=True)
        shutil.copy(BLANK.parent / "solutions" / BLANK.name, folder / "source" / "ps")
        for i in range(COUNT):
            work = Work(f"s{i}", answered=[q for q in range(1, 10) if q != i % 10])
            work.save(folder / "submitted" / f"s{i}" / "ps" / BLANK.name)
        ours = timed(folder, "qtlib", "grade", "05", "submitted", "--out", "all")
        alone = timed(folder, "qtlib", "grade", "05", "submitted", "--out", "one", "--jobs", "1")
        timed(folder, "nbgrader", "generate_assignment", "ps")
        theirs = timed(folder, "nbgrader", "autograde", "ps")
        timed(folder, "nbgrader", "export")
        assert total(folder / "all" / "grades.csv", "total") == total(
            folder / "grades.csv", "score"
        )
    print(f"nbgrader autograde    {theirs:.2f} s each")
    print(f"qtlib grade --jobs 1  {alone:.2f} s each, {theirs / alone:.0f}× as fast")
    print(f"qtlib grade           {ours:.2f} s each, {theirs / ours:.0f}× as fast")
