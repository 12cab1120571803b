"""PyPSA as a peer: `write DIR --scenarios N` makes a case, and `solve DIR` solves it with PyPSA."""

import argparse
import json
from pathlib import Path

from benchmarks.peer_case import write_case


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.peer", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    write = commands.add_parser("write", help="write a case that gtep and PyPSA can both express")
    write.add_argument("folder", type=Path, metavar="DIR")
    write.add_argument("--scenarios", type=int, default=2, metavar="N")
    solve = commands.add_parser("solve", help="solve such a case with PyPSA, and print its cost as JSON")
    solve.add_argument("folder", type=Path, metavar="DIR")
    arguments = parser.parse_args()
    if arguments.command == "solve":
        # Writing a case must work where PyPSA is not installed.
        from benchmarks.peer_pypsa import optimal_cost

        print(json.dumps({"cost": optimal_cost(arguments.folder)}))
    elif arguments.scenarios < 1:
        parser.error("--scenarios must be at least 1")
    else:
        write_case(arguments.folder, arguments.scenarios)


if __name__ == "__main__":
    main()
