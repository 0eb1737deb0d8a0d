"""Where the course's notebooks are."""

from pathlib import Path

FIRST_LECTURE = Path("lectures", "00_start_here.ipynb")


def course_folder() -> Path:
    """The folder that holds lectures/: the current one or one above it, or else qtlib's clone."""
    here = Path.cwd()
    for folder in [here, *here.parents, Path(__file__).resolve().parents[2]]:
        if (folder / FIRST_LECTURE).is_file():
            return folder
    raise FileNotFoundError(
        f"The lectures were not found: there is no {FIRST_LECTURE} in {here} or above it. "
        "Run this from your copy of the course."
    )
