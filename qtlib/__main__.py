"""`python -m qtlib` is the qtlib command."""

import sys

from qtlib.course.cli import main

if __name__ == "__main__":
    sys.exit(main())
