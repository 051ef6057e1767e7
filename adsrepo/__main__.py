"""The entry point of `python -m adsrepo`."""

from adsrepo.cli import main

if __name__ == "__main__":
    main()
