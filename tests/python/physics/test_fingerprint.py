"""A model's fingerprint. Chains store it, so no release may change what these tests expect."""

import uuid

import pytest

import mmc

MODEL = """\
fields: [a, b]
potential: sum(m * phi^2) / 2 - -f(a) * u
definitions: {u: 'max(b, 1e-3)'}
parameters: {m: [1e-10, 0.25]}
tables: {f: {x: [5, 4, 3, 2, 1, 0], y: [1, 1, 2, 3, 5, 8]}}
metric: [1, a]
initial: {phi: [3, 4], dphi_dt: 0}
end: {when: a < 1 or b > 5 and N > 2, last: yes}
"""

# The lines that libmmc/compile/fingerprint.h defines, written out by hand.
LINES = """\
definitions.u=max( b 0.001 )
end.last=true
end.when=a 1 < b 5 > N 2 > and or
fields=a;b;
metric[1]=1
metric[2]=a
number.N_pivot=55
number.dphi0_1=0
number.dphi0_2=0
number.k_pivot=0.002
number.m_1=1e-10
number.m_2=0.25
number.phi0_1=3
number.phi0_2=4
number.tolerance=1e-05
potential=sum( m phi 2 ^ * ) 2 / f( a ) ~ u * -
tables.f=0 8;1 5;2 3;3 2;4 1;5 1;
velocities=dphi_dt
"""
EXPECTED = str(uuid.uuid5(uuid.UUID(int=0), LINES))


def changed(old, new):
    assert old in MODEL
    return mmc.Model.from_yaml(MODEL.replace(old, new)).fingerprint


def test_the_definition_is_fixed():
    assert mmc.Model.from_yaml(MODEL).fingerprint == EXPECTED


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("phi^2) / 2", "(phi ** 2.0))/2"),
        ("0.25]}", "2.5d-1]}  # a comment"),
        ("{phi: [3, 4], dphi_dt: 0}", "{dphi_dt: [0, -0.0], phi: {b: 4, a: 3}}"),
        ("last: yes}", "last: true, max_pause: 4}\noutput: {k: 1}\npivot: {N: 55}"),
    ],
)
def test_spelling_does_not_count(old, new):
    assert changed(old, new) == EXPECTED


@pytest.mark.parametrize(
    ("old", "new"),
    [("5, 8]", "5, 8.000000000000002]"), ("- -f", "- f"), ("dphi_dt", "dphi_dN"), ("yes", "no")],
)
def test_meaning_counts(old, new):
    assert changed(old, new) != EXPECTED


def test_where_a_table_is_kept_does_not_count(tmp_path):
    (tmp_path / "f.txt").write_text("0 8\n1 5\n2 3\n3 2\n4 1\n5 1\n")
    inline = "x: [5, 4, 3, 2, 1, 0], y: [1, 1, 2, 3, 5, 8]"
    assert changed(inline, f"file: {tmp_path / 'f.txt'}") == EXPECTED


def test_setting_a_number_is_as_writing_it():
    model = mmc.Model.from_yaml(MODEL)
    model.set(m_2=0.5)
    assert model.fingerprint == changed("0.25", "0.5") != EXPECTED
