"""``python -m exactquad``."""

from exactquad.cli.main import main

if __name__ == "__main__":
    main()
