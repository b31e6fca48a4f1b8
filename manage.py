#!/usr/bin/env python
"""Django's own commands, from a checkout. An installed copy has `ringtrial manage`."""

import sys

from ringtrial.cli import main

if __name__ == "__main__":
    sys.exit(main(["manage", *sys.argv[1:]]))
