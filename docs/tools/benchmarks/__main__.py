"""Rewrite each marked passage of the docs whose part of the benchmarks has been run."""

import argparse
from pathlib import Path

from benchmarks.harness.parts import PARTS
from docs.tools.benchmarks.passages import PAGES, Passages


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m docs.tools.benchmarks", description=__doc__)
    parser.add_argument("--preview", type=Path, metavar="FOLDER", help="only print the passages for these results")
    if folder := parser.parse_args().preview:
        passages = Passages(folder, allow_trials=True)
        for name in PARTS:
            if passages.results[name]:
                print(*(passages.text(name, block) for block in passages.blocks(name)), sep="\n")
        return
    passages = Passages()
    for page in PAGES:
        if (new := passages.filled(old := page.read_text("utf-8"))) != old:
            page.write_text(new, "utf-8")
            print(f"Rewrote {page}")


if __name__ == "__main__":
    main()
