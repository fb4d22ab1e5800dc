"""The `dlpi` command."""

import signal
import sys

from . import _native
from ._base import WORKER_SCRIPT


def main() -> int:
    # Python's own handler would only be heard once the command is done.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(["dlpi", *sys.argv[1:]], sys.executable, WORKER_SCRIPT)


if __name__ == "__main__":
    sys.exit(main())
