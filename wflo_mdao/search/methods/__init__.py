"""The search methods, with a file or a folder for each, named as `--method` names it.

A new method goes here, as a function that takes a `Run` and offers it designs; `greedy.py` is a short example. The
method also needs a driver in `wflo_mdao/drivers` and a name in `cli/methods.py`. A method with its own folder needs a
place in FOLDER_ORDER in `tests/test_architecture.py`.

The files here may import `shared`, `search/runtime`, `search/starts`, `search/problem`, `physics` and `plant`, but not
the folders `auto`, `rows`, `grs` and `loga`.
"""
