"""`python -m fepost` is the `fepost` command."""

from fepost.cli import main

if __name__ == "__main__":
    main(prog_name="fepost")
