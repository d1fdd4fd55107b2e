"""Run the command line as `python -m lodserver`."""

from lodserver.cli import main

if __name__ == "__main__":
    main()
