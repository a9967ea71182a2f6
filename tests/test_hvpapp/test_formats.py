"""Files of every released format stay readable. The fixtures are never regenerated."""

import json

import gvar
import pytest

import hvpapp
from hvpapp.analysis.result_keys import by_name
from hvpapp.analysis.results import compute_results
from hvpapp.config.loading import open_config
from hvpapp.output.results_file import result_entry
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
    stored, results = hvpapp.read_results(folder), by_name(compute_results(open_config(folder / name), {}))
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
