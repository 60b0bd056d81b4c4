"""`wflo optimize` with its defaults, against the best published layouts."""

import argparse

from benchmarks.common import Report, wflo

PUBLISHED_MWH = {"borssele": 2_913_221, "iea37-16": 421_562, "iea37-36": 882_383, "iea37-64": 1_526_475}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=list(PUBLISHED_MWH))
    parser.add_argument("--time", type=float, default=60)
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    with Report() as report:
        for study in arguments.studies:
            for seed in range(1, arguments.seeds + 1):
                result = wflo("optimize", study, "--time", arguments.time, "--seed", seed, "--json")[2]
                note = "{seconds:.1f} s; gain {gain_percent:+.2f} %, at 1° {gain_at_1deg_percent:+.2f} %".format(
                    **result
                )
                report.row(
                    f"{study}, seed {seed}", result["aep_gwh"] * 1e3, "MWh", at_least=PUBLISHED_MWH[study], note=note
                )


if __name__ == "__main__":
    main()
