"""`python -m abrviewer`."""

import sys

from abrviewer.cli import main

if __name__ == "__main__":
    sys.exit(main())
