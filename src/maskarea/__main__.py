"""`python -m maskarea`."""

from maskarea.cli import run

if __name__ == "__main__":
    run()
