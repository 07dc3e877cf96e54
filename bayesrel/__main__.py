import os
import sys
from contextlib import suppress

if __name__ == "__main__":
    # `python -m` looks in the current folder first, where a user's token.py would be run in place of Python's own.
    # In a clone the folder stays, as it may be the only way for a worker process to find the package.
    beside_package = os.path.dirname(os.path.dirname(__file__))
    with suppress(FileNotFoundError):  # the current folder may have been removed
        if sys.path[0] == os.getcwd() and sys.path[0] != beside_package:
            del sys.path[0]

    from bayesrel.cli import main

    sys.exit(main())
