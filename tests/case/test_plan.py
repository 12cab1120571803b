import pytest

from gtep_cli.case import escape_text, read_plan
from gtep_cli.errors import InputError

HEADER = "year,kind,name,capacity_mw,units\n"


@pytest.fixture
def read(load, tmp_path):
    case = load(
        thermal="name,zone,max_mw,units\ncoal,North,100,3\n=sum,North,100,1\n'old,North,100,1",
        renewables="name,zone,capacity_factor,existing_mw\nwind,North,0.3,ageing",
        lines="name,from,to,forward_mw,status,capex\nA,North,South,5,,\nB,North,South,5,candidate,1e6",
        trajectories="trajectory,2030,2032\nageing,30,10",
    )

    def read(text):
        (tmp_path / "plan.csv").write_text(text)
        return read_plan(tmp_path / "plan.csv", case)

    return read


def test_without_rows_assets_are_as_they_exist(read):
    plan = read(HEADER)
    assert plan.thermal_units.values.tolist() == [[3, 1, 1]] * 3
    assert plan.renewable_mw.values.ravel().tolist() == [30, 20, 10]
    assert plan.line_available.values.tolist() == [[1, 0]] * 3
    assert plan.battery_mw.shape == (3, 0)


def test_a_row_holds_until_the_next(read):
    rows = "2032,thermal,coal,999,0\n2025,Thermal,coal,,2.0\n2040,thermal,coal,,9\n"
    plan = read(HEADER + rows + "2031,renewable,wind,123.456,\n2031,line,B,,1\n")
    assert plan.thermal_units.sel(thermal="coal").values.tolist() == [2, 2, 0]
    assert plan.renewable_mw.values.ravel().tolist() == [30, 123.456, 123.456]
    assert plan.line_available.sel(line="B").values.tolist() == [0, 1, 1]


@pytest.mark.parametrize("name", ["=sum", "'old"])
def test_protected_names_are_read_with_or_without_their_mark(read, name):
    assert escape_text(name) == f"'{name}"
    for cell in (name, escape_text(name)):
        assert read(f"{HEADER}2030,thermal,{cell},,7").thermal_units.sel(thermal=name).values[0] == 7


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2030,thermal,cole,,1", "row 2, column name: unknown thermal 'cole'; did you mean 'coal'"),
        ("2030,lines,A,,1", "column kind: .* did you mean 'line'"),
        ("2030,thermal,coal,,1\n2030,thermal,coal,,2", "row 3, column name: duplicate row"),
        ("2030,thermal,coal,,1.5", "1.5 is not a whole number"),
        ("2030,thermal,coal,,-1", "-1 is out of range"),
        ("2030,thermal,coal,300,", "column units: is blank"),
        ("2030,renewable,wind,-5,", "column capacity_mw: -5 is out of range"),
        ("2030,line,B,,2", "2 is out of range; it must be at least 0 and at most 1$"),
    ],
)
def test_error(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(HEADER + rows)
