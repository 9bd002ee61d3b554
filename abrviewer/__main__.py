"""`python -m abrviewer`, and the start of a frozen bundle."""

import sys

from abrviewer.io.readers.matlab.process import CHILD_FLAG, serve

if __name__ == "__main__":
    if sys.argv[1:] == [CHILD_FLAG]:
        sys.exit(serve())
    from abrviewer.cli import main  # which the child has no need to wait for

    sys.exit(main())
