"""Benders and the one-piece solve agree on seeded random cases. GTEP_SEEDS=100:140 tries others."""

import os
import random

import pytest

from gtep_cli import InfeasibleError
from tests.model.worked import Case

GAP = 1e-4
SEEDS = range(*map(int, os.environ.get("GTEP_SEEDS", "0:6").split(":")))


class RandomCase:
    """`mw` and `money` set the size of the system and of its currency."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.mw = self.random.choice([1e-3, 1, 1, 1e3])
        self.money = self.random.choice([1e-3, 1, 1, 1e4])
        self.years, self.zones = self.random.randint(1, 3), self.random.randint(1, 3)
        self.gas_zones = self.random.randint(0, 2)
        self.days = self.random.choice([{"day": 365}, {"a": 120, "b": 245}])
        chances = self.random.choice([[1], [0.7, 0.3], [0.5, 0.3, 0.2], [0.4, 0.3, 0.2, 0.1]])
        self.scenarios = dict(zip(("base", "s1", "s2", "s3"), chances, strict=False))
        self.prices_only = self.chance(0.5)

    def chance(self, probability):
        return self.random.random() < probability

    def maybe(self, probability, **cells):
        return cells if self.chance(probability) else {}

    def power(self, low, high):
        return self.mw * self.random.uniform(low, high)

    def yearly(self, low, high, unit):
        return tuple(unit * self.random.uniform(low, high) for _ in range(self.years))

    def capex(self, low, high):
        return self.yearly(low, high, self.money)

    def price(self, low, high):
        return {s: self.yearly(low, high, self.money) for s in self.scenarios}

    def physical(self, draw):
        return draw() if self.prices_only else {s: draw() for s in self.scenarios}

    def hourly(self, low, high, unit):
        return self.physical(
            lambda: {day: [unit * self.random.uniform(low, high) for _ in range(24)] for day in self.days}
        )

    def economics(self):
        return (
            self.maybe(0.25, lead_years=1)
            | self.maybe(0.35, lifetime_years=self.random.choice([1, 2, 20]))
            | self.maybe(0.3, fixed_cost_per_kw=self.capex(0, 20))
        )

    def place(self):
        return {"zone": self.random.randrange(self.zones)} | self.economics()

    def zone(self):
        gas = {"gas_zone": self.random.randrange(self.gas_zones)} if self.gas_zones else {}
        scale = self.physical(lambda: self.yearly(0.8, 1.4, 1))
        demand = {"demand_mw": self.hourly(50, 200, self.mw), "demand_scale": scale}
        return demand | gas | self.maybe(0.4, reserve_share=0.1)

    def area(self):
        cap = self.yearly(1e5, 1e6, self.mw)
        return self.maybe(0.5, min_renewable_share=self.yearly(0, 0.5, 1)) | self.maybe(0.7, max_co2_t=cap)

    def gas_zone(self):
        store = {
            "storage_mwh": self.power(100, 1e5),
            "injection_mw": self.power(5, 50),
            "withdrawal_mw": self.power(5, 50),
        }
        return (
            {
                "demand_mw": self.hourly(20, 100, self.mw),
                "price": self.price(-5, 40),
                "max_supply_mw": self.power(150, 600),
            }
            | self.maybe(0.5, min_supply_mw=self.power(10, 150))
            | self.maybe(0.5, **store, injection_efficiency=0.95)
        )

    def thermal(self):
        size = self.power(40, 120)
        up, down = self.random.randint(1, 5), self.random.randint(1, 5)
        commitment = {
            "min_mw": 0.4 * size,
            "startup_cost": 20 * size * self.money,
            "min_up_h": up,
            "min_down_h": down,
        }
        return (
            {
                "units": self.random.randint(0, 3),
                "max_mw": size,
                "variable_cost": self.price(-15, 70),
                "co2_t_per_mwh": 0.5,
            }
            | self.place()
            | self.maybe(0.6 if self.gas_zones else 0, fuel="gas", heat_rate=2)
            | self.maybe(0.6, **commitment)
            | self.maybe(0.3, initial_online=1)
            | self.maybe(0.7, capex_per_kw=self.capex(100, 900))
            | self.maybe(0.3, max_units=4, retire_cost_per_kw=self.capex(0, 30))
        )

    def sized(self):
        return (
            {"capex_per_kw": self.capex(50, 600)}
            | self.place()
            | self.maybe(0.4, existing_mw=self.yearly(0, 50, self.mw))
            | self.maybe(0.3, max_mw=self.power(50, 300))
        )

    def renewable(self):
        return self.sized() | {"capacity_factor": self.hourly(0, 0.8, 1)}

    def battery(self):
        losses = {"charge_efficiency": 0.9, "self_discharge": 0.005, "variable_cost": self.price(0, 3)}
        return self.sized() | losses | {"storage_hours": 4} | self.maybe(0.4, initial_level=0.5)

    def ptg(self):
        return self.sized() | {"efficiency": 0.6, "variable_cost": self.price(-2, 5)}

    def hydro(self):
        pumped = {
            "kind": "reservoir",
            "storage_hours": self.random.choice([6, 500]),
            "pump_mw": self.power(0, 30),
        }
        return (
            {
                "kind": "run_of_river",
                "turbine_mw": self.power(30, 60),
                "inflow_mw": self.hourly(0, 30, self.mw),
            }
            | {"zone": self.random.randrange(self.zones)}
            | self.maybe(0.7, **pumped, pump_efficiency=0.8, **self.maybe(0.3, max_spill_mw=0))
            | self.maybe(0.5, status="candidate", capex_per_kw=self.capex(100, 1500), **self.economics())
        )

    def link(self, nodes):
        ends = dict(zip(("from", "to"), self.random.sample(range(nodes), 2), strict=True))
        capex = self.yearly(1e6, 2e7, self.mw * self.money)
        limits = {"forward_mw": self.power(20, 100), "reverse_mw": self.power(0, 100)}
        return ends | limits | self.maybe(0.6, status="candidate", capex=capex, **self.economics())

    def toml(self):
        penalties = {
            "unserved_power": 3000,
            "unserved_reserve": 1000,
            "overgeneration": 100,
            "unserved_gas": 2000,
        }
        lines = [
            f"discount_rate = {self.random.choice([0, 0.07])}",
            f"discount_operation = {self.random.choice(['true', 'false'])}",
            f'storage_bounds = "{self.random.choice(["checks", "checks", "hourly"])}"',
            f"co2_price = {self.random.choice([0, 40]) * self.money}",
            f"risk = {{weight = {self.random.choice([0, 0, 0.5, 1])}, level = 0.6}}",
            *(f"penalties.{name} = {value * self.money}" for name, value in penalties.items()),
        ]
        return "\n".join(lines)

    def case(self):
        optional = {
            "area": (self.area, 1),
            "thermal": (self.thermal, 3),
            "renewable": (self.renewable, 2),
            "hydro": (self.hydro, 2),
            "battery": (self.battery, 1),
            "ptg": (self.ptg, 1 if self.gas_zones else 0),
            "line": (lambda: self.link(self.zones), 3 if self.zones > 1 else 0),
            "pipeline": (lambda: self.link(self.gas_zones), 2 if self.gas_zones > 1 else 0),
        }
        tables = {"zone": [self.zone() for _ in range(self.zones)]}
        if self.gas_zones:
            tables["gas_zone"] = [self.gas_zone() for _ in range(self.gas_zones)]
        for dim, (row, most) in optional.items():
            if most and self.chance(0.75):
                tables[dim] = [row() for _ in range(self.random.randint(1, most))]
        case = Case(self.toml(), self.years, self.days, self.scenarios, gap=GAP)
        case.add(**tables)
        return case


def summary(case, root, method):
    """None if the case is infeasible."""
    try:
        return case.solve(root / method, method).summary
    except InfeasibleError:
        return None


def minimised(summary):
    return summary["risk"]["relaxed_objective"] if summary["risk"] else summary["relaxed_cost"]


@pytest.mark.parametrize("seed", SEEDS)
def test_benders_and_the_one_piece_solve_agree(tmp_path, seed):
    case = RandomCase(seed).case()
    benders, whole = (summary(case, tmp_path, method) for method in ("benders", "extensive"))
    assert (benders is None) == (whole is None)
    if whole is None:
        return
    size = max(abs(minimised(whole)), 1)
    assert (benders["status"], whole["status"]) == ("optimal", "optimal")
    assert benders["breaches"] == whole["breaches"] == []
    assert minimised(benders) == pytest.approx(minimised(whole), abs=1.01 * GAP * size)
    assert benders["lower_bound"] <= minimised(whole) + 1e-7 * size
    assert whole["lower_bound"] <= minimised(benders) + 1e-7 * size
