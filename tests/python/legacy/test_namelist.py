"""Namelists as people write and save them."""

import pytest
import yaml

import mmc
import mmc.legacy


def keys(path):
    assert mmc.legacy.is_namelist(path)
    return yaml.safe_load(mmc.legacy.convert(path)[0])


def assert_is_the_example(model):
    assert model["parameters"] == {"m2": [10**-10.7, 10**-10.2]}
    assert model["initial"] == {"phi": [12, 12]}
    assert model["pivot"] == {"k": 0.002, "N": 55, "dlnk": 0.4}


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "latin-1"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings(example, namelist, encoding, line_end):
    text = example.replace("each m^2", "m², d'après Müller").replace("\n", line_end)
    assert_is_the_example(keys(namelist(text.encode(encoding))))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("&params\n  N_pivot", "&PARAMS\n\tn_PIVOT"),
        ("-10.7 -10.2", "−10.7\xa0–10.2"),
        ("-10.7 -10.2", "-1.07D+1,\n  -102e-1,"),
        ("vparams(1,:) = -10.7 -10.2", "vparams = -10.7, -10.2"),
        ("vparams(1,:) = -10.7 -10.2", "vparams( 1, 1:2 ) = 2*-10.7 vparams(1,2)=-10.2"),
        ("2*12.0", "12,12"),
        ("2*12.0", ", 12  phi_init0(1) = 12."),
        ("2.d-3", "2.0-3"),
        (".true.", "T"),
        ("/\n&full_pk", "&end\n$full_pk"),
        ("&init", "It's set in\n&params and/or &init, where x = 1.\n! &params dlnk = 9 /\n&init"),
    ],
)
def test_spellings(example, namelist, old, new):
    assert old in example
    assert_is_the_example(keys(namelist(example.replace(old, new))))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("dlnk = 0.4", "dlnk = 0,4", "line 14: dlnk.*not a comma"),
        ("-10.7 -10.2", "-10,7 -10,2", "line 16: vparams.*not a comma"),
        ("2*12.0", "3*12.0", "line 15: phi_init0.*3 values, with room for 2"),
        ("2*12.0", "12.0", "line 15: phi_init0.*element 2 of 2 has no value"),
        ("2*12.0", "999999999*12.0", "line 15: phi_init0.*limit"),
        ("2*12.0", "12.0 twelve", "line 15: phi_init0.*'twelve'"),
        ("2*12.0", "12.0 1e999", "line 15: phi_init0.*finite"),
        ("2*12.0", "2*12.0\n N_pivot = 60", "line 16: N_pivot.*twice, first on line 14"),
        ("dlnk = 0.4", "dlnk = 2/5", "line 14.*no fractions"),
        ("dlnk = 0.4", "dlnkk = 0.4", "line 14.*did you mean 'dlnk'"),
        ("dlnk = 0.4", "kmin = 0.4", "line 14: kmin.*belongs in &full_pk"),
        ("&params", "&param", "line 14.*did you mean 'params'"),
        ("N_pivot = 55", "N_pivot 55", "line 14: expected 'key = value'"),
        ("m^2\n/", "m^2", "line 13: &params needs a '/'"),
        ("vparams(1,:)", "vparams(2,:)", "line 16: vparams.*outside 1 to 1"),
        ("-10.7 -10.2", "-10.7", r"line 16: vparams.*\(1,2\), for m2, has no value"),
        ("potential_choice = 1", "potential_choice = 13", "line 4.*itself refuses"),
        ("num_inflaton = 2", "num_inflaton = 1000000000", "line 4.*from 1 to 1000"),
        ("instreheat = .false.", "instreheat = 0", "line 5: instreheat.*.true."),
    ],
)
def test_unclear_input_names_its_line_and_cause(example, namelist, old, new, message):
    assert old in example
    with pytest.raises(mmc.InputError, match=message):
        keys(namelist(example.replace(old, new)))


def test_keys_without_effect_are_named(example, namelist):
    text = example.replace("ic_sampling = 1", "ic_sampling = 1, energy_scale = 0.1")
    technical, idle = mmc.legacy.convert(namelist(text))[1][:2]
    assert technical.endswith(": tech_opt%accuracy_setting")
    assert idle.endswith(": energy_scale")


def test_a_model_file_is_not_a_namelist(namelist):
    assert not mmc.legacy.is_namelist(namelist("fields: 1\ninitial:\n  &init {phi: 3}\n"))


def test_a_file_without_groups_is_named_as_such(namelist):
    with pytest.raises(mmc.InputError, match="holds no namelist"):
        mmc.legacy.convert(namelist(""))
