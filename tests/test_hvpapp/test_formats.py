"""Files of every released format stay readable. The fixtures are never regenerated."""

import json

import gvar
import pytest

import hvpapp
from hvpapp.analysis.configs.loading import open_config
from hvpapp.analysis.configs.result_keys import by_name
from hvpapp.analysis.runs.run import Run
from hvpapp.analysis.tables.measured_table import read_tables
from hvpapp.output.result_entry import result_entry
from tests.support import TESTS

FOLDERS = pytest.mark.parametrize(
    "folder", sorted(TESTS.glob("fixtures/format*")), ids=lambda path: path.name
)


@FOLDERS
def test_a_results_file_opens_whole(folder):
    stored = json.loads((folder / "results.json").read_text())["results"]
    results = hvpapp.read_results(folder)
    read = json.loads(json.dumps({name: result_entry(result) for name, result in results.items()}))
    assert {name: {key: read[name][key] for key in entry} for name, entry in stored.items()} == stored
    for name, entry in stored.items():
        assert gvar.sdev(results[name].gvar) == pytest.approx(entry["error"], rel=1e-12, abs=0)


@pytest.mark.filterwarnings("ignore:.*10/9")
@pytest.mark.parametrize("name", ["written.yaml", "config.yaml"])
@FOLDERS
def test_a_config_gives_the_same_results(folder, name):
    stored, results = hvpapp.read_results(folder), by_name(Run(open_config(folder / name)).results)
    assert results.keys() >= stored.keys()
    for key, old in stored.items():
        assert results[key].orders == pytest.approx(old.orders, rel=1e-10, abs=1e-10 * abs(old.value))
        assert results[key].error == pytest.approx(old.error, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [('{"format": 2}', "upgrade"), ('{"format": 1, "res', "not a whole"), ("[]", "not a whole")],
)
def test_other_files_are_refused(tmp_path, text, cause):
    (tmp_path / "results.json").write_text(text)
    with pytest.raises(hvpapp.InputError, match=cause):
        hvpapp.read_results(tmp_path)


@FOLDERS
def test_a_multiple_of_a_stored_result_keeps_its_errors_and_its_standing(folder):
    for result in hvpapp.read_results(folder).values():
        multiple = -2 * result
        # Version 1.0.0 was more lenient with a slow series.
        is_slow = "too slowly" in "".join(multiple.warnings)
        assert multiple.status == ("beyond" if is_slow else result.status)
        if result.status == "model":
            assert multiple.warnings == result.warnings
            assert multiple.total_error == pytest.approx(2 * result.total_error, rel=1e-12, abs=0)
        assert multiple.error == pytest.approx(2 * result.error, rel=1e-12, abs=0)


def test_the_largest_files_that_a_run_writes_are_read(tmp_path):
    keys = {"spacing": "0.1 fm", "L": "6 fm", "correlator": {"file": "G.txt"}}
    names = [f"{n:θ>80}" for n in range(100)]
    config = {"ensembles": dict.fromkeys(names, keys), "windows": {name: {"t0": "3 fm"} for name in names}}
    (tmp_path / "config.yaml").write_text(
        open_config(config).settings.as_yaml() + "#" * 200_000, encoding="utf-8"
    )
    assert len(open_config(tmp_path / "config.yaml").settings.ensembles) == 100

    text = (TESTS / "fixtures/format1/results.json").read_text()
    (tmp_path / "results.json").write_text(text + " " * 60_000_000)
    assert hvpapp.read_results(tmp_path).keys() == json.loads(text)["results"].keys()


def test_written_configs_move_with_the_project(cli, tmp_path):
    project = tmp_path / "project"
    (project / "tables").mkdir(parents=True)
    for file in (project / "tables/near.csv", tmp_path / "far.csv"):
        file.write_text("E [GeV],R,error\n0.35,0.1,0.01\n0.4,0.19,0.01\n")
    files = {"near": "tables/near.csv", "far": str(tmp_path / "far.csv")}
    data = {name: {"file": file, "observable": "r_ratio"} for name, file in files.items()}
    (project / "my.yaml").write_text(json.dumps({"data": data}))
    cli("run", "project/my.yaml", "--out", "project/out/run", "--no-plots")
    cli("fit", "project/my.yaml", "--free", "l6", "--out", "project/fit", "--no-plots")
    cli("scan", "project/my.yaml", "l6", "-2", "-1.9", "--steps", "2", "--out", "project/scan", "--no-plots")
    assert "file: project/tables/near.csv" in cli("rescale", "project/my.yaml", "--scale", "1GeV").stdout

    moved = tmp_path / "deeper/moved"
    moved.parent.mkdir()
    project.rename(moved)
    for config in ("out/run/config.yaml", "fit/fitted.yaml", "scan/scan-config.yaml"):
        assert list(read_tables(open_config(moved / config))) == ["near", "far"]
    assert str(project) not in (moved / "out/run/results.json").read_text()
