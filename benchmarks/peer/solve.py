"""PyPSA from a network's file to a written result. This runs in PyPSA's environment, which has no gtep."""

import argparse
import json
import sys
from importlib import metadata
from pathlib import Path

import highspy
import pypsa

# What HiGHS logs once that method has run.
_PROOF = {"hipo": "Hipo: ", "simplex": "Simplex   iterations"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", type=Path)
    parser.add_argument("out", type=Path, help="the solved network; HiGHS's log is put beside it")
    parser.add_argument("--method", choices=_PROOF, default="hipo")
    parser.add_argument("--threads", type=int, default=2)
    given = parser.parse_args()
    # HiGHS would go on with another method, and a run that is cut off leaves no proof.
    if highspy.Highs().setOptionValue("solver", given.method) != highspy.HighsStatus.kOk:
        sys.exit(f"this HiGHS has no {given.method}; it comes with highspy[extras]")
    log = given.out.with_suffix(".highs.log")
    log.unlink(missing_ok=True)

    versions = {name: metadata.version(name) for name in ("pypsa", "highspy")}
    options = {"solver": given.method, "run_crossover": "off", "threads": given.threads}
    network = pypsa.Network(given.network)
    _, condition = network.optimize(
        solver_name="highs",
        io_api="direct",
        include_objective_constant=False,
        log_fn=log,
        log_to_console=False,
        solver_options=options | ({"parallel": "on"} if given.method == "hipo" else {}),
    )
    if condition != "optimal":
        # A method that does not converge is a finding, and no failure of the benchmark.
        print(json.dumps({"status": str(condition), "versions": versions}))
        return
    if _PROOF[given.method] not in log.read_text():
        sys.exit(f"HiGHS did not use {given.method}; see {log}")
    network.export_to_netcdf(given.out)
    print(json.dumps({"status": "optimal", "total_cost": network.objective, "versions": versions}))


if __name__ == "__main__":
    main()
