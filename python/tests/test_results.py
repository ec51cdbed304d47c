"""Results, experiments and scans as people look at, keep and share them."""

import base64
import pickle
import zlib

import matplotlib
import numpy as np
import pandas
import pytest
import sinoptic
from cases import DATA, SCANNER, TV, astra_matrix

matplotlib.use("agg")


@pytest.fixture(scope="module")
def race():
    runs = ["fista", {"algorithm": "saga", "name": "<b>$\\x$", "subsets": 5}]
    return sinoptic.run("shepp-logan", size=16, bins=24, views=20, weight=0.1, algorithm=runs, passes=4, reference=True)


def test_curves_go_into_pandas(race):
    frame = pandas.DataFrame(race.curves)
    assert frame.groupby("run")["passes"].max().to_dict() == {"fista": 4, "<b>$\\x$": 4}
    assert (frame["objective"] > race.optimum).all()
    assert frame["distance"].iloc[0] == 1
    assert pandas.DataFrame(race["fista"].curves)["iteration"].tolist() == [0, 1, 2, 3, 4]


def test_names_stay_text_in_a_notebook_and_in_a_plot(race):
    assert "<b>" not in race._repr_html_()
    assert race._repr_html_().count("data:image/png") == 2
    figure = race.plot()
    figure.canvas.draw()
    gaps = race["fista"].curves["objective"] - race.optimum
    np.testing.assert_allclose(figure.axes[-1].lines[0].get_ydata(), gaps)


@pytest.mark.parametrize("name", ["matrix", "mri", "cone"])
def test_signals_complex_images_and_volumes_show_themselves(name):
    result = sinoptic.solve(sinoptic.Experiment(name), passes=2)
    assert "Chose" in result._repr_html_()
    assert len(result.plot().axes) == 2


def test_results_and_experiments_survive_pickling(race):
    copy = pickle.loads(pickle.dumps(race))
    np.testing.assert_array_equal(copy["fista"].image, race["fista"].image)
    assert copy._repr_html_() == race._repr_html_()
    for operator in (sinoptic.operator(**SCANNER), astra_matrix()):
        experiment = sinoptic.Experiment(
            operator=operator, data=DATA, size=(24, 32), **TV, algorithm="saga", seed=5, passes=3
        )
        images = [sinoptic.run(each)["saga"].image for each in (experiment, pickle.loads(pickle.dumps(experiment)))]
        np.testing.assert_array_equal(*images)


def test_a_link_holds_the_experiment_in_the_pages_format():
    experiment = sinoptic.Experiment("walnut", weight=0.125)
    site, packed = experiment.link("https://example.org/lab/").split("#/lab?v=1&e=")
    assert (site, "=" in packed) == ("https://example.org/lab/", False)
    assert "weight = 0.125" in zlib.decompress(base64.urlsafe_b64decode(packed + "==")).decode()


def test_every_algorithm_of_the_catalogue_takes_its_parameters_as_keywords():
    entries = sinoptic.algorithms()
    assert entries["osem"].parameters["sampling"].default != entries["sgd"].parameters["sampling"].default
    for name, entry in entries.items():
        experiment = sinoptic.Experiment("denoise", algorithm=name, **dict.fromkeys(entry.parameters))
        assert experiment["run.algorithm"] == name
        assert all(sinoptic._core.route(key, False, "tv")[0] == f"run.{key}" for key in entry.parameters)


def test_raw_counts_become_the_object(tmp_path):
    simulated = sinoptic.Experiment(size=64, bins=80, views=120, offset=4.5, pixel=0.04, phantom="shepp-logan")
    flat = 20_000 + 100 * np.arange(80) * np.ones((3, 1))
    counts = (100 + (flat[0] - 100) * np.exp(-simulated.data)).astype(np.uint16)
    np.save(tmp_path / "counts.npy", counts)
    given = {
        "flat": flat,
        "dark": np.full((2, 80), 100),
        "angles": np.arange(120) * 1.5,
        "size": 64,
        "pitch": 0.04,
        "pixel": 0.04,
    }
    for source in (counts, tmp_path / "counts.npy"):
        scan = pickle.loads(pickle.dumps(sinoptic.import_scan(source, **given)))
        assert scan["offset"] == pytest.approx(4.5, abs=0.2)
        image = sinoptic.run(scan, weight=1e-4)["auto"].image
        assert np.linalg.norm(image - simulated.truth) < 0.15 * np.linalg.norm(simulated.truth)
    assert "centre" in scan._repr_html_()
