"""`python -m cupviz`, for where the command is not on the PATH."""

from cupviz.cli import main

main()
