"""Run the parts whose figures are not those of the present code. A run that was cut off goes on where it stopped."""

import argparse
import os
import subprocess
import sys

from benchmarks.harness.identity import ROOT
from benchmarks.harness.parts import PARTS, RESULTS
from benchmarks.harness.report import now

TRIALS = ROOT / "build" / "benchmark-trials"


def show(parts, folder, scale):
    print(f"{'Part':<16}{'State':<11}{'Minutes':>7}{'Peer, once':>12}  Last run")
    own_left = peers_left = 0
    for part in parts:
        state, result = part.state(folder, scale), part.result(folder)
        peer = 0 if result and result["kept_peers"] else part.peer_minutes
        if state != "current":
            own_left, peers_left = own_left + part.minutes, peers_left + peer
        last = (
            f"{result['date']}, {result['code']['commit']}, targets missed: {len(result['missed'])}" if result else ""
        )
        print(f"{part.name:<16}{state:<11}{part.minutes:>7}{peer or '':>12}  {last}".rstrip())
    print(f"{'Still to run':<27}{own_left:>7.0f}{peers_left:>12.0f}")


def run(parts, folder, scale, again):
    """Returns what fell short. Each part has a fresh process."""
    short, since = [], now() if again else ""
    for part in parts:
        if not again and part.state(folder, scale) == "current":
            print(f"## {part.name} is current", flush=True)
        else:
            print(f"\n## {part.name}\n", flush=True)
            command = [sys.executable, "-m", "benchmarks.harness.one_part", part.name, folder, str(scale), since]
            if subprocess.run(command, cwd=ROOT, env=os.environ | part.environment, check=False).returncode:
                short.append(f"{part.name} could not finish")
                continue
        short += [f"{part.name} missed a target: {', '.join(place)}" for place in part.result(folder)["missed"]]
    return short


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", default=list(PARTS), help=", ".join(PARTS))
    parser.add_argument("--list", action="store_true", help="show each part's state and expected minutes")
    parser.add_argument("--again", action="store_true", help="measure afresh, except the results kept from peers")
    trial_help = f"scale times and counts by this share, and write to {TRIALS.relative_to(ROOT)}, not for the docs"
    parser.add_argument("--trial", type=float, metavar="SHARE", help=trial_help)
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in PARTS]:
        parser.error(f"there is no part {', '.join(unknown)}; choose from {', '.join(PARTS)}")
    if arguments.trial is not None and not 0 < arguments.trial < float("inf"):
        parser.error("--trial must be above 0")
    parts = [PARTS[name] for name in arguments.names]
    folder, scale = (TRIALS, arguments.trial) if arguments.trial else (RESULTS, 1.0)
    if arguments.list:
        return show(parts, folder, scale)
    try:
        short = run(parts, folder, scale, arguments.again)
    except KeyboardInterrupt:
        return "\nStopped. The finished cases are saved."
    if not arguments.trial:
        print("\nTo put the figures in the docs, run: python -m docs.tools.benchmarks", flush=True)
    return "\n".join(short) or None


if __name__ == "__main__":
    sys.exit(main())
