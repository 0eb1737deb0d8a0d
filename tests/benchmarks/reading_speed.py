"""How long qt.read_log takes on simulated logs of growing size.

python tests/benchmarks/reading_speed.py
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import qtlib as qt

SPELLINGS = {
    "plain numbers": lambda seconds: np.round(seconds / 60, 4),
    "ISO timestamps": lambda seconds: pd.to_datetime(np.round(seconds), unit="s"),
    "13/03/2025 9:05:30 PM": lambda s: pd.to_datetime(s, unit="s").strftime("%d/%m/%Y %I:%M:%S %p"),
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "log.csv")
        for name, spell in SPELLINGS.items():
            taken = []
            for rows in (100_000, 1_000_000):
                gaps, waits, services = np.random.default_rng(1).exponential(20, (3, rows))
                times = np.cumsum([np.cumsum(gaps), waits, services], axis=0)
                columns = dict(zip(("arrival", "start", "end"), map(spell, times), strict=True))
                pd.DataFrame(columns).to_csv(path, index=False)
                started = time.process_time()
                assert len(qt.read_log(path)) == rows
                taken.append(time.process_time() - started)
            print(
                f"{name:24} a million rows in {taken[1]:.1f} s, {taken[1] / taken[0]:.1f}× a "
                "tenth of them"
            )
