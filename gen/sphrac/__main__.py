"""`python -m sphrac`."""

import sys

from sphrac.cli import main

if __name__ == "__main__":
    sys.exit(main())
