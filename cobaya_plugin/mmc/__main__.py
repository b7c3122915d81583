"""`python -m mmc` is the mmc command."""

import sys

from mmc.cli import main

if __name__ == "__main__":
    sys.exit(main())
