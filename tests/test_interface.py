"""What every family has in common."""

import inspect

import pytest

import plantcap_lite as pc

MODULES = [m for name in pc.__all__ if inspect.ismodule(m := getattr(pc, name))]
FAMILIES = [pc.petersen, pc.plant, pc.schnabel, pc.genetic, pc.nmixture, pc.jolly_seber]
FUNCTIONS = {
    f"{module.__name__}.{name}": thing
    for module in [pc, *MODULES]
    for name in module.__all__
    if inspect.isfunction(thing := getattr(module, name))
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_public_function_has_an_example(name):
    assert ">>>" in FUNCTIONS[name].__doc__


@pytest.mark.parametrize("name", FUNCTIONS)
def test_shared_arguments_have_one_default(name):
    parameters = inspect.signature(FUNCTIONS[name]).parameters
    assert not {"seed", "random_state", "alpha", "confidence"} & set(parameters)
    for argument, default in [("rng", None), ("level", 0.95)]:
        if argument in parameters:
            assert parameters[argument].default == default
            assert parameters[argument].kind is inspect.Parameter.KEYWORD_ONLY


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_every_family_fits_and_simulates(family):
    assert "level" in inspect.signature(family.fit).parameters
    assert "rng" in inspect.signature(family.simulate).parameters
