import pytest

from gtep_cli.case import Field, Range, read_keys
from gtep_cli.errors import InputError

KEYS = (
    Field("gap", range=Range(0, 1), default=0.001),
    Field("max_iterations", kind="whole", range=Range(1)),
    Field("method", kind="choice", choices=("benders", "exact")),
    Field("quiet", kind="bool"),
)


def test_file_gives_only_its_keys(tmp_path):
    path = tmp_path / "run.toml"
    path.write_bytes('Max-Iterations = 20.0\r\nmethod = "EXACT"\r\nquiet = true'.encode("utf-16"))
    values = read_keys(path, KEYS)
    assert values == {"max_iterations": 20, "method": "exact", "quiet": True}
    assert type(values["max_iterations"]) is int


def test_dictionary_leaves_out_what_is_none():
    assert read_keys({"gap": "0.5%", "method": None}, KEYS) == {"gap": 0.005}


def test_errors_come_together(tmp_path):
    path = tmp_path / "run.toml"
    path.write_text('gap = 5\nmetod = "exact"\nquiet = 3\nmax_iterations = 2\nmax-iterations = 3')
    with pytest.raises(InputError) as caught:
        read_keys(path, KEYS)
    assert str(caught.value).replace(f"{path}, key ", "").splitlines() == [
        "gap: 5 is out of range; it must be at least 0 and at most 1; for 5% write 0.05",
        "metod: unknown key 'metod'; did you mean 'method'?",
        "quiet: '3' is neither true nor false; write one of them",
        "max-iterations: repeats the key max_iterations; keep one",
    ]


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_keys(tmp_path / "absent.toml", KEYS)
