"""Nothing that could change the optimum is dropped in silence, and nothing is overwritten unasked."""

import json

import pytest
from typer.testing import CliRunner

from gtep_cli import InputError, load_case, solve
from gtep_cli.api.importing import import_pypsa
from gtep_cli.case.pypsa import attributes
from gtep_cli.cli.commands import app

PERIODS = ",period,timestep\n0,2030,0\n1,2030,1\n2,2040,0\n3,2040,1"
TWO = {"buses": "name\ntown\nfarm"}
ODD = {
    "generators": "name,bus,p_nom,marginal_cost_quadratic,maintainable\ngas,town,20,1,\noil,town,5,2,True",
    "links": "name,bus0,bus1,p_nom,delay\nship,town,farm,1,2",
} | TWO


def test_one_list_names_every_component_and_attribute(folder, tmp_path):
    with pytest.raises(InputError) as error:
        import_pypsa(folder(**ODD), tmp_path / "case")
    for line in (
        "Generator gas, oil, marginal_cost_quadratic",
        "Generator oil, maintainable",
        "Link ship, delay",
    ):
        assert line in str(error.value)
    assert [path.name for path in tmp_path.iterdir()] == ["network"]


def test_the_flag_drops_them_and_the_case_remembers(folder, tmp_path):
    arguments = [
        "import",
        "pypsa",
        str(folder(**ODD)),
        str(tmp_path / "case"),
        "--drop-unsupported",
        "--json",
    ]
    ran = CliRunner().invoke(app, arguments)
    dropped = {found["attribute"]: found["names"] for found in json.loads(ran.stdout)["dropped"]}
    assert dropped == {"maintainable": ["oil"], "marginal_cost_quadratic": ["gas", "oil"], "delay": ["ship"]}
    assert "# Dropped: Link ship, delay" in (tmp_path / "case" / "case.toml").read_text()
    assert load_case(tmp_path / "case").converter.values.tolist() == ["gas", "oil", "ship"]


@pytest.mark.parametrize(
    ("files", "refused"),
    [
        ({"generators__marginal_cost_quadratic": ",gas\n0,0\n1,1"}, "Generator gas, marginal_cost_quadratic"),
        ({"generators__p_max_pu": ",gas\n0,1\n1,"}, "Generator gas, p_max_pu: is NaN"),
        (
            {"generators__marginal_cost__pw": "name,gas,gas\nattribute,p_pu,marginal_cost\n0,0,0\n1,1,9"},
            "Generator gas, marginal_cost: is a piecewise",
        ),
        ({"generators": "name,bus,p_nom_extendable,p_set\ngas,town,True,3"}, "Generator gas, p_set"),
        ({"generators": "name,bus,p_nom,p_set\ngas,town,2,3"}, "p_set: leaves no possible dispatch"),
        ({"generators": "name,bus,p_nom_extendable,capital_cost\ngas,town,True,-1"}, "gas, capital_cost"),
        ({"buses": "name,nom_max_gas\ntown,5"}, "Bus town, nom_max_gas"),
        ({"global_constraints": "name,type\nair,co2_atmosphere"}, "GlobalConstraint air, type"),
        ({"storage_units": "name,bus,p_nom,sign\npump,town,1,-1"}, "StorageUnit pump, sign"),
        ({"snapshots": PERIODS, "stores": "name,bus,e_nom\ntank,town,1"}, "tank, e_initial_per_period"),
        ({"snapshots": PERIODS, "generators": "name,bus,e_sum_max\ngas,town,1"}, "gas, e_sum_max"),
        (
            TWO
            | {"transformers": "name,bus0,bus1,x,s_nom,phase_shift\na,town,farm,1,1,5\nb,town,farm,1,1,0"},
            "Transformer a, phase_shift",
        ),
        (
            {"network": "name,pypsa_version\nn,99.0", "generators": "name,bus,warp\ngas,town,9"},
            "Generator gas, warp: is from a later PyPSA",
        ),
    ],
)
def test_each_is_refused_and_can_be_dropped(folder, tmp_path, files, refused):
    with pytest.raises(InputError, match=refused):
        import_pypsa(folder(**files), tmp_path / "case")
    assert len(import_pypsa(folder(**files), tmp_path / "case", drop_unsupported=True)["dropped"]) == 1


def test_an_attribute_that_pypsa_adds_is_refused(folder, tmp_path, monkeypatch):
    monkeypatch.setitem(attributes.defaults("generators"), "warp", 1.0)
    network = folder(generators="name,bus,warp\ngas,town,1\noil,town,9")
    with pytest.raises(InputError, match="Generator oil, warp: has no counterpart"):
        import_pypsa(network, tmp_path / "case")


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"loads": "name,bus\ndemand,city"}, "Load demand, bus: 'city' is no bus"),
        (TWO | {"lines": "name,bus0,bus1,type\nl,town,farm,string"}, "Line l, type: 'string' is not among"),
        ({"generators": "name,bus,p_nom\ngas,town,much"}, "Generator gas, p_nom: 'much' cannot be read"),
        ({"generators": "name,bus\ngas,town\ngas,town"}, "Generator gas: the name is used twice"),
        ({"loads__p_set": ",demand\n0,1"}, "one number for each snapshot"),
        ({"snapshots": "name,objective\na,1\nb,0"}, "every snapshot needs a weight above 0"),
        ({"snapshots": ",period,timestep\n0,2030,0\n1,2030,1\n2,2040,0"}, "equally many snapshots"),
        ({"buses": "name"}, "has no buses"),
    ],
)
def test_a_broken_network_cannot_be_dropped_into_shape(folder, tmp_path, files, message):
    with pytest.raises(InputError, match=message):
        import_pypsa(folder(**files), tmp_path / "case", drop_unsupported=True)


def test_other_files_and_a_missing_pypsa_get_one_line(folder, tmp_path, monkeypatch):
    (tmp_path / "text.nc").write_text("hello")
    for name, message in (("text.nc", "cannot be read as a PyPSA network"), ("none.nc", "does not exist")):
        with pytest.raises(InputError, match=message):
            import_pypsa(tmp_path / name, tmp_path / "case")
    monkeypatch.setattr(attributes, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install --upgrade pypsa"):
        import_pypsa(folder(), tmp_path / "case")


def test_only_a_case_is_replaced_and_only_when_asked(folder, tmp_path):
    case = tmp_path / "case"
    import_pypsa(folder(stores="name,bus,e_nom\ntank,town,1"), case)
    (case / "README.md").write_text("mine")
    network = folder(stores="name")
    with pytest.raises(InputError, match="--overwrite"):
        import_pypsa(network, case)
    with pytest.raises(InputError, match="left alone"):
        import_pypsa(network, network, overwrite=True)
    import_pypsa(network, case, overwrite=True)
    assert not (case / "stores.csv").exists()
    assert (case / "README.md").read_text() == "mine"


def test_slack_that_pypsa_lacks_is_never_used_unnoticed(folder, tmp_path):
    generators = "name,bus,p_nom,p_min_pu\ngas,town,9.9995,\nmill,farm,1,1"
    import_pypsa(folder(generators=generators, **TWO), tmp_path / "case")
    result = solve(tmp_path / "case", method="extensive", workers=1)
    assert "up to 0.001 MWh unserved and 2 MWh surplus" in result.summary["warnings"][0]
