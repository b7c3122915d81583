"""A mistake's message says what to write, and writing that gives the model that was meant."""

import re

import pytest

import mmc

MEANT = "V0 * (1 - exp(-phi))^2"


def model(potential, rest="parameters: {V0: 1e-10}"):
    return mmc.Model.from_yaml(f"fields: 1\npotential: {potential}\n{rest}")


def advice(call, pattern):
    with pytest.raises(mmc.Error, match=pattern) as refusal:
        call()
    return re.search(pattern, str(refusal.value))[1]


def assert_same(found, wanted):
    # Each may be off by the tolerance.
    assert found.solve()["A_s"] == pytest.approx(wanted.solve()["A_s"], rel=2e-5, abs=0)


@pytest.mark.parametrize(
    "formula",
    [
        "V0 * (1 - np.exp(-np.abs(phi)))**2",
        "V0 * (1 - std::exp(-phi))^2",
        f"V = {MEANT}",
        f"V(phi) := {MEANT}",
        f"{MEANT};",
    ],
)
def test_removing_what_is_named(formula):
    extra = advice(lambda: model(formula), r"remove (?:each |the )?'(.+?)'")
    assert_same(model(formula.replace(extra, "")), model(MEANT))


@pytest.mark.parametrize(
    ("formula", "mistake", "argument"),
    [
        ("V0 * (1 - e^(-phi))^2", "e^(-phi)", "-phi"),
        ("V0 * (1 - Exp[-phi])^2", "Exp[-phi]", "-phi"),
        ("4 * V0 * exp(-phi) * sinh^2(phi / 2)", "sinh^2(phi / 2)", "phi / 2"),
    ],
)
def test_writing_what_is_shown(formula, mistake, argument):
    shown = advice(lambda: model(formula), r"write (\w+\((?:x|\.\.\.)\)\S*)")
    mended = formula.replace(mistake, re.sub(r"\(.*\)", f"({argument})", shown))
    assert_same(model(mended), model(MEANT))


def test_the_example_for_latex_runs():
    example = advice(lambda: model(r"V_0 \left(1 - e^{-\sqrt{2/3} \phi}\right)^2"), "as in (V0.*)")
    assert_same(model(example), model("starobinsky"))


def test_the_planck_mass_may_be_given_a_value():
    formula = "V0 * (1 - exp(-phi / Mpl))^2"
    value = advice(lambda: model(formula), r"Planck mass is (\d).*under `parameters`")
    assert_same(model(formula, f"parameters: {{V0: 1e-10, Mpl: {value}}}"), model(MEANT))


def test_a_start_is_rewritten_by_name():
    text = "fields: [phi, chi]\npotential: 1e-11 * (phi^2 + 9 * chi^2)\n"
    line = advice(lambda: mmc.Model.from_yaml(text + "initial: {chi: 9, phi: 14}"), "write (.*)")
    wanted = mmc.Model.from_yaml(text + "initial: {phi: [14, 9]}")
    assert_same(mmc.Model.from_yaml(text + line), wanted)


def test_columns_are_chosen(tmp_path):
    path = tmp_path / "v.txt"
    path.write_text("".join(f"{x} {x * x} {2 * x}\n" for x in range(-2, 25)))
    formula = "1e-11 * f(phi)"
    key = advice(lambda: model(formula, f"tables: {{f: {{file: {path}}}}}"), "`(columns: .*?)`")
    assert_same(
        model(formula, f"tables: {{f: {{file: {path}, {key}}}}}"), model("1e-11 * phi^2", "")
    )
