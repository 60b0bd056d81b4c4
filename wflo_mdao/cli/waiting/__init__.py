"""What the command shows while the user waits, and how it shortens the wait of a first run.

`progress.py` shows the search, `compiling.py` shows the compiling, and `second_core.py` shares the compiling out.
"""
