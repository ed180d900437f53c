"""`python -m smoothing` is the `smoothing` command."""

from smoothing.cli import main

raise SystemExit(main())
