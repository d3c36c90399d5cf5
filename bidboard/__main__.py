"""`python -m bidboard`."""

import sys

from bidboard.cli.main import main

sys.exit(main())
