import pytest

import plantcap_lite as pc
from plantcap_lite.plant import plan, simulate


def measured(simulator, size):
    fit = lambda data, rng: pc.plant.fit(data)  # noqa: E731
    return pc.studies.run(simulator, fit, {"size": size}, repeats=400, rng=99).table().iloc[0]


@pytest.mark.parametrize(("size", "identify", "margin"), [(1500, None, 0.1), (150, 0.8, 0.4)])
def test_a_planned_design_reaches_its_promised_width(size, identify, margin):
    design = plan(size, 0.7, 0.2, identify, margin=margin, repeats=200, rng=0)
    assert 0.9 * margin < design.margin <= margin
    got = measured(lambda rng: simulate(size, design.plants, 0.7, 0.2, identify, rng=rng), size)
    assert got["length"] == pytest.approx(design.width, rel=0.1)
    assert got["coverage"] == pytest.approx(design.coverage, abs=4 * design.coverage_error)


def test_the_chosen_division_beats_its_neighbours():
    guess = {"size": {"easy": 900, "hard": 600}, "capture": {"easy": 0.9, "hard": 0.4}}
    options = {"maybe": 0.2, "repeats": 200, "rng": 0}
    best = plan(**guess, plants=200, **options)
    assert sum(best.plants.values()) == 200
    for easy in (best.plants["easy"] - 35, best.plants["easy"] + 50):
        assert (
            plan(**guess, plants={"easy": easy, "hard": 200 - easy}, **options).width > best.width
        )


def test_interviews_narrow_the_interval():
    without, with_them = (
        plan(1500, 0.7, 0.5, q, plants=100, repeats=50, rng=0) for q in (None, 0.9)
    )
    assert with_them.width < 0.85 * without.width


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"margin": 0.01}, "no number of plants .* best is about 0.05"),
        ({"margin": 0}, "margin is 0"),
        ({}, "either plants"),
        ({"plants": 10, "margin": 0.1}, "either plants"),
        ({"plants": 0}, "plants is 0"),
        ({"plants": 10, "capture": 0}, "strictly between"),
        ({"plants": 10, "size": {"a": 5}, "capture": {"b": 0.5}}, "capture has the classes"),
    ],
)
def test_bad_plans_are_named(options, message):
    with pytest.raises(pc.InputError, match=message):
        plan(**{"size": 1500, "capture": 0.7, "maybe": 0.2} | options)
