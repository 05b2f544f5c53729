import numpy as np
import pytest

from ground.formats.scenario_file import load_scenario
from ground.formats.toml_depth import MAX_DEPTH, too_deep_at
from ground.formats.toml_file import parse_overrides
from sim_env.base.errors import InputError

# Each puts a value at the depth n.
FORMS = {
    "dots": lambda n: "a." * (n - 1) + "a = 1.5",
    "quoted": lambda n: '"a.b" . ' * (n - 1) + "'a' = 1",
    "header": lambda n: "[" + "a." * (n - 2) + "a]\nb = 1.5",
    "both": lambda n: "[[a.a]]\nc.c = [1]\nb" + ".b" * (n - 4) + ".c = 1",
    "inline": lambda n: "a = " + "{b = 1.5, a = " * (n - 1) + "1" + "}" * (n - 1),
    "lists": lambda n: "a = " + "[\n" * (n - 1) + "1.5" + "]" * (n - 1),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_the_depth_is_limited_however_it_is_written(form, save):
    assert too_deep_at(form(MAX_DEPTH)) is None
    assert too_deep_at(form(MAX_DEPTH + 1))
    with pytest.raises(InputError, match=r"toml:\d+: nested too deeply: .* depth of 16"):
        load_scenario(save("deep.toml", form(20_000)))


@pytest.mark.parametrize("quotes", ['"', "'", '"""\n', "'''\n"])
def test_strings_comments_and_numbers_are_no_depth(quotes):
    marks = "a.[{" * 99
    assert not too_deep_at(f"a = {quotes}{marks}{quotes}\n# {marks}\nb = [{'[1.5], ' * 99}]")


def test_overrides_are_limited_too():
    endless = []
    endless.append(endless)
    for overrides in ({"a." * 5000 + "a": 1}, {"events": endless}):
        with pytest.raises(InputError, match=r"--set: .* is nested too deeply"):
            load_scenario("mro", overrides)
    with pytest.raises(InputError, match=r"--set: .* is nested too deeply"):
        parse_overrides(["a={" + "a." * 20_000 + "a=1}"])


@pytest.mark.parametrize("pack", [tuple, np.array, np.float32, lambda v: list(np.int16(v))])
def test_overrides_take_tuples_and_numpy(pack):
    plain = {"orbiter.position_sigma_m": [20, 200, 80], "seed": 3, "gravity.redraw": True}
    given = dict(zip(plain, [pack([20, 200, 80]), np.array(3), np.True_], strict=True))
    assert load_scenario("mro", given) == load_scenario("mro", plain)
