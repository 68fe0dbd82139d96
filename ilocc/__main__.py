"""`python -m ilocc`."""

import sys

from ilocc.cli import main

if __name__ == "__main__":
    sys.exit(main())
