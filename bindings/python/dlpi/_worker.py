"""The process that searches. It is run as a script, and loads only the native module, so that it starts quickly."""

import os
import sys

if __name__ == "__main__":
    sys.path.insert(0, os.path.dirname(__file__))
    sys.exit(__import__("_native").run_command(["dlpi", *sys.argv[1:]], sys.executable, []))
