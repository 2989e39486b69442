"""`python -m kazashio` is the command line."""

from kazashio.cli import main

raise SystemExit(main())
