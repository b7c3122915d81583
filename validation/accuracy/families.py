"""Families of random models. Within a family only the numbers change, so it compiles once.

Most are built on m^2 a^2 / 2, where the observable modes leave at 13.5 < a < 15.3, an e-fold is
2 / a = 0.14 long, and H^2 = 36 m^2.
"""

import math
from collections.abc import Callable

from validation.accuracy.draw import Draw, Keys, rounded

_EFOLD = 0.14
_H2 = 36.0
_LIGHT = "m2 * a^2 / 2"

FAMILIES: dict[str, Callable[[Draw], Keys]] = {}


def _family(function: Callable[[Draw], Keys]) -> Callable[[Draw], Keys]:
    FAMILIES[function.__name__] = function
    return function


def _model(potential: str, phi: list[float], **parameters: float | list[float]) -> Keys:
    numbers = {
        name: list(map(rounded, value)) if isinstance(value, list) else rounded(value)
        for name, value in parameters.items()
    }
    return {
        "fields": len(phi) if "sum(" in potential else list("abc"[: len(phi)]),
        "potential": potential,
        "parameters": numbers,
        "initial": {"phi": list(map(rounded, phi))},
    }


def _mass(draw: Draw) -> float:
    return draw.log(1e-12, 1e-10)


def _place(draw: Draw) -> float:
    """Where a feature is: mostly among the observable modes, otherwise before or after them."""
    return draw.uniform(13.8, 15.4) if draw.chance(0.8) else draw.uniform(3, 16.3)


@_family
def plateau(draw: Draw) -> Keys:
    """T-model attractors."""
    width = draw.log(0.1, 10)
    start = width / 2 * math.asinh(8 * draw.log(70, 300) / width**2)
    potential = "V0 * tanh(a / s)^2"
    return _model(potential, [draw.sign() * start], V0=draw.log(1e-14, 1e-9), s=width)


@_family
def hilltop(draw: Draw) -> Keys:
    """A quartic hilltop, with epsilon down to 1e-12 and an abrupt end."""
    width = draw.log(0.1, 15)
    start = width / math.sqrt(16 * draw.uniform(70, 100) / width**2 + 2)
    return _model("V0 * (1 - (a / s)^4)^2", [start], V0=draw.log(1e-20, 1e-10), s=width)


@_family
def separable(draw: Draw) -> Keys:
    """Five fields with spread masses, which turn as each one settles."""
    m2, spread = _mass(draw), draw.log(1.01, 100)
    masses = [m2 * draw.log(1, spread) for _ in range(5)]
    quartic = [m2 * draw.log(1e-5, 1e-2) for _ in range(5)]
    potential = "sum(m2 * phi^2 / 2 + g * phi^4 / 4)"
    return _model(potential, draw.sphere(5, draw.uniform(17, 22)), m2=masses, g=quartic)


@_family
def many_fields(draw: Draw) -> Keys:
    """Nine fields, some with equal masses and some at their minima."""
    m2, spread = _mass(draw), draw.log(1.5, 300)
    masses = [m2 * (1 if draw.chance(0.2) else draw.log(1, spread)) for _ in range(9)]
    start = [0 if draw.chance(0.15) else x for x in draw.sphere(9, draw.uniform(18, 22))]
    return _model("sum(m2 * phi^2 / 2)", start, m2=masses)


@_family
def last_modes(draw: Draw) -> Keys:
    """Modes that leave in the last e-folds, and so have not frozen at the end."""
    m2, start = _mass(draw), draw.sphere(2, draw.uniform(17, 20))
    model = _model("sum(m2 * phi^2 / 2)", start, m2=[m2, m2 * draw.log(1.1, 3)])
    k = [rounded(0.002 * math.exp(draw.uniform(43, 51.5))) for _ in range(6)]
    return model | {"output": {"k": sorted(k)}}


@_family
def axions(draw: Draw) -> Keys:
    """Three axions, some near their hilltops."""
    scales = [draw.uniform(2.5, 7) for _ in range(3)]
    heights = [draw.log(1e-10, 2e-9) for _ in scales]
    start = [scale * draw.signed(0.02, 2) for scale in scales]
    return _model("sum(L4 * (1 + cos(phi / f)))", start, L4=heights, f=scales)


@_family
def function_of_sums(draw: Draw) -> Keys:
    """Four fields, coupled through two sums."""
    return _model(
        "V0 * sum(u * phi^2) * exp(sum(s * phi)) / (1 + g * sum(u * phi^2))",
        draw.sphere(4, draw.uniform(12, 19)),
        V0=_mass(draw),
        u=[draw.log(0.3, 3) for _ in range(4)],
        s=[draw.signed(1e-3, 0.05) for _ in range(4)],
        g=draw.log(1e-4, 1e-2),
    )


@_family
def coupled(draw: Draw) -> Keys:
    """Bilinear and quartic couplings, with a CDM isocurvature output."""
    m2 = _mass(draw)
    potential = "m2 * (a^2 + u * b^2 + v * c^2 + g * a^2 * b^2 + h * b^2 * c^2 + j * a * c) / 2"
    ratios = {name: draw.log(0.5, 10) for name in "uv"}
    couplings = {name: draw.log(1e-4, 0.1) for name in "gh"} | {"j": draw.signed(0.01, 1)}
    model = _model(potential, draw.sphere(3, draw.uniform(17, 22)), m2=m2, **ratios, **couplings)
    return model | {"cdm_isocurvature": "c + b^2 / 10"}


@_family
def fast_start(draw: Draw) -> Keys:
    """Starts with epsilon up to 2.9, so not always inflating."""
    m2, start = _mass(draw), draw.sphere(2, draw.uniform(17, 20))
    model = _model("sum(m2 * phi^2 / 2)", start, m2=[m2, m2 * draw.log(1, 30)])
    model["initial"]["dphi_dN"] = draw.sphere(2, draw.uniform(0.5, 2.4))
    return model


@_family
def hidden_instability(draw: Draw) -> Keys:
    """A field so near zero that it never moves the background, but whose instability shapes P_R."""
    depth = draw.uniform(2000, 6000)
    # It grows by about this factor, and adds to P_R in proportion to its start times the square.
    growth = math.exp(0.32 * math.sqrt(depth) - 4)
    return _model(
        f"{_LIGHT} + m2 * (u - g * exp(-((a - a0) / 0.1)^2)) * b^2 / 2 + m2 * (b^4 + v * c^2 / 2)",
        [17, draw.log(0.01, 30) / growth**2, draw.uniform(0, 4)],
        m2=_mass(draw),
        u=draw.log(1, 60),
        g=depth,
        a0=_place(draw),
        v=draw.log(0.5, 10),
    )


@_family
def turn(draw: Draw) -> Keys:
    """A bend, 0.03 to 3 e-folds long, in a valley with a mass of 0.3 H to 60 H."""
    width = _EFOLD * draw.log(0.03, 3)
    shift = width * draw.signed(0.03, 1)
    # It ends at b = 0. Elsewhere, rounding hides b's last oscillations from the forward solver,
    # which then takes some of R for S.
    return _model(
        f"{_LIGHT} + m2 * u * (b - t * erfc((a - a0) / d))^2 / 2",
        [-17, 2 * shift],
        m2=_mass(draw),
        u=_H2 * draw.log(0.3, 60) ** 2,
        t=shift,
        a0=-_place(draw),
        d=width,
    )


def _feature(draw: Draw, shape: str) -> Keys:
    side, width = draw.sign(), _EFOLD * draw.log(1e-3, 0.5)
    return _model(
        f"{_LIGHT} * (1 + h * {shape})",
        [17 * side],
        m2=_mass(draw),
        h=draw.signed(1e-7, 2e-3),
        a0=side * _place(draw),
        d=width,
    )


@_family
def step(draw: Draw) -> Keys:
    """Steps from 1e-3 to 0.5 e-folds wide, some too faint to see in the background."""
    return _feature(draw, "tanh((a - a0) / d)")


@_family
def bump(draw: Draw) -> Keys:
    """Gaussian bumps and dips as narrow, which have no tails to warn of them."""
    return _feature(draw, "exp(-((a - a0) / d)^2)")


@_family
def kink(draw: Draw) -> Keys:
    """A change of slope, smoothed over 1e-3 to 0.5 e-folds."""
    model = _feature(draw, "sqrt((a - a0)^2 + d^2)")
    model["parameters"]["h"] = draw.signed(1e-4, 0.02)
    return model


@_family
def cliff(draw: Draw) -> Keys:
    """A step so tall that inflation may pause, and modes come back inside the horizon."""
    model = _model(
        f"{_LIGHT} * (1 + h * tanh((a - a0) / d))",
        [19],
        m2=_mass(draw),
        h=draw.log(0.02, 0.5),
        a0=draw.uniform(12, 15),
        d=draw.log(0.01, 0.3),
    )
    return model | {"end": {"when": "a < 1.5"}}


@_family
def two_steps(draw: Draw) -> Keys:
    """A step in each of two fields."""
    m2 = _mass(draw)
    return _model(
        "sum(m2 * phi^2 / 2 * (1 + c * tanh((phi - p) / d)))",
        [13, 11],
        m2=[m2, m2 * draw.log(1, 3)],
        c=[draw.signed(1e-5, 2e-3) for _ in range(2)],
        p=[draw.uniform(11.3, 12.4), draw.uniform(6.5, 9.5)],
        d=[_EFOLD * draw.log(1e-3, 0.3) for _ in range(2)],
    )


@_family
def oscillation(draw: Draw) -> Keys:
    """Monodromy, at 2 to 300 radians per e-fold."""
    period = _EFOLD / draw.log(2, 300)
    height = 14 * period * draw.log(1e-4, 0.3)
    return _model(f"{_LIGHT} + m2 * h * cos(a / f)", [17], m2=_mass(draw), h=height, f=period)


@_family
def ultra_slow_roll(draw: Draw) -> Keys:
    """A near-inflection point that raises P_R by up to seven orders."""
    potential = "V0 * (tanh(a / sqrt(6)) + A * sin(tanh(a / sqrt(6)) / f))^2"
    height = 0.130383 * (1 - draw.log(1e-5, 3e-2))
    return _model(potential, [draw.uniform(6.3, 6.6)], V0=2 * _mass(draw), A=height, f=0.129576)


@_family
def heavy(draw: Draw) -> Keys:
    """A field of 2 H to 100 H that starts off its valley, which may lie between the axes."""
    angle = draw.uniform(0, 2 * math.pi) if draw.chance(0.6) else 0.0
    mass, cos, sin = draw.log(2, 100), math.cos(angle), math.sin(angle)
    offset = draw.signed(1e-3, 1) / mass**2
    return _model(
        "m2 * ((a * cos(t) + b * sin(t))^2 + u * (b * cos(t) - a * sin(t))^2) / 2",
        [17 * cos - offset * sin, 17 * sin + offset * cos],
        m2=_mass(draw),
        u=_H2 * mass**2,
        t=angle,
    )


@_family
def tachyonic(draw: Draw) -> Keys:
    """A second field whose mass squared dips below zero, sometimes while it sits on the ridge."""
    duration = draw.log(0.01, 2)
    growth = draw.uniform(0.5, 5) / duration
    return _model(
        f"{_LIGHT} + m2 * (u - g * exp(-((a - a0) / d)^2)) * b^2 / 2 + m2 * b^4",
        [17, draw.signed(1e-8, 1e-2) if draw.chance(0.7) else 0.0],
        m2=_mass(draw),
        u=draw.log(0.1, 30),
        g=_H2 * growth * (min(growth, 1 / duration) + 3),
        a0=_place(draw),
        d=_EFOLD * duration,
    )


@_family
def waterfall(draw: Draw) -> Keys:
    """Hybrid inflation, ended by a condition as the second field rolls off its ridge."""
    slope = draw.uniform(0.005, 0.03)
    model = _model(
        "V0 * (1 + e * a^2 / 2 + g * (a^2 - 1) * b^2 / 2)",
        [math.exp(slope * draw.uniform(20, 60)), draw.signed(1e-4, 1e-2)],
        V0=draw.log(1e-16, 1e-10),
        e=slope,
        g=draw.log(0.05, 3),
    )
    return model | {"end": {"when": "b^2 > 0.01"}}


@_family
def curved(draw: Draw) -> Keys:
    """Two masses on a hyperbolic plane."""
    potential = f"{_LIGHT} + m2 * u * b^2 / 2"
    start = [draw.uniform(10, 17), draw.signed(1, 12)]
    model = _model(potential, start, m2=_mass(draw), u=draw.log(0.3, 50), s=draw.signed(0.01, 0.2))
    return model | {"metric": ["1", "exp(2 * s * a)"], "cdm_isocurvature": "b"}


@_family
def full_metric(draw: Draw) -> Keys:
    """Three fields, and a metric with off-diagonal terms."""
    terms = {name: draw.signed(0.02, 0.5) for name in "pq"} | {"s": draw.log(1e-4, 1e-2)}
    ratios = {name: draw.log(0.5, 6) for name in "uv"}
    start = draw.sphere(3, draw.uniform(16, 21))
    model = _model("m2 * (a^2 + u * b^2 + v * c^2) / 2", start, m2=_mass(draw), **ratios, **terms)
    mixing = "p * sin(c / 3)"
    return model | {
        "metric": [["1 + s * b^2", mixing, 0], [mixing, 1, "q"], [0, "q", "1 + s * a^2"]]
    }


@_family
def hyperinflation(draw: Draw) -> Keys:
    """An orbit on a hyperbolic plane, turning at up to 15 radians per e-fold."""
    length = draw.log(0.01, 0.08)
    start = 3 * length * draw.uniform(48, 75)
    model = _model(_LIGHT, [start, 0], m2=draw.log(1e-22, 1e-16), L=length, a0=start / 2)
    spin = math.sqrt(max(6 * length / start - 9 * length**2, length**2 / 100))
    spin *= draw.uniform(0.7, 1.3) * math.exp(-start / length / 2)
    model["initial"]["dphi_dN"] = [rounded(-3 * length), rounded(spin)]
    return model | {"metric": ["1", "exp(2 * (a - a0) / L)"], "end": {"when": "a < 5 * L"}}


@_family
def sidetracked(draw: Draw) -> Keys:
    """Curvature pushes a heavy field off its valley, into a fast turn."""
    length = draw.log(2e-3, 5e-2)
    model = _model(
        "V0 * ((1 - exp(-sqrt(2 / 3) * a))^2 + u * b^2 / 2)",
        [draw.uniform(4, 5.8), length * draw.signed(1e-3, 1)],
        V0=draw.log(1e-13, 1e-10),
        u=draw.log(0.3, 30),
        L=length,
    )
    return model | {"metric": ["1 + 2 * b^2 / L^2", "1"]}


@_family
def orbit(draw: Draw) -> Keys:
    """A slope round a circular valley, with a turn of 0.3 to 10 radians per e-fold."""
    radius, rate = draw.log(1e-3, 5e-3), draw.log(0.3, 10)
    model = _model(
        "V0 * (1 - s * b + u * (a - R)^2 / 6)",
        [radius, 0],
        V0=draw.log(1e-14, 1e-10),
        s=rate * radius**2,
        u=2 * rate**2 + draw.log(1, 30) ** 2,
        R=radius,
        b0=rate * draw.uniform(45, 70),
    )
    return model | {"metric": ["1", "a^2"], "end": {"when": "b > b0"}}


@_family
def angular(draw: Draw) -> Keys:
    """Two masses on the Poincare disc, which end by turning rapidly along its edge."""
    radius, angle = 1 - draw.log(1e-2, 3e-2), draw.uniform(0.6, 1.0)
    model = _model(
        "m2 * (a^2 + u * b^2) / 2",
        [radius * math.cos(angle), radius * math.sin(angle)],
        m2=draw.log(1e-14, 1e-12),
        u=draw.log(5, 15),
        s=draw.log(1e-2, 2e-2),
    )
    model["initial"]["dphi_dN"] = [0, 0]
    return model | {"metric": ["s / (1 - a^2 - b^2)^2"] * 2}


@_family
def low_scale(draw: Draw) -> Keys:
    """Brane inflation, on fields as small as 1e-6, which ends within 1e-6 of an e-fold."""
    length = draw.log(1e-6, 1e-1)
    start = (24 * draw.uniform(60, 100) * length**4) ** (1 / 6)
    return _model("V0 / (1 + (s / a)^4)", [start], V0=draw.log(1e-26, 1e-18), s=length)


# In the rest, `typed` holds the keys that libmmc gets in place of the forward solver's.


@_family
def inflection(draw: Draw) -> Keys:
    """The MSSM's inflection point, whose slope loses up to 16 digits as it is typed."""
    scale = draw.log(1e-4, 0.1)
    typed_start = scale - scale**3 / (60 * draw.uniform(60, 100))
    # The forward solver has V's Taylor series about the inflection point, which does not cancel.
    terms = {p: 3 * math.comb(10, p) - 10 * math.comb(6, p) for p in range(3, 11)}
    series = " + ".join(f"({weight}) * (a / s)^{p}" for p, weight in terms.items())
    model = _model(f"V0 * (8 + {series}) / 15", [0], V0=1e-16 * scale**6, s=scale)
    model["initial"]["phi"] = [typed_start - scale]
    typed = "V0 * ((a / s)^2 - 2 / 3 * (a / s)^6 + (a / s)^10 / 5)"
    return model | {"typed": {"potential": typed, "initial": {"phi": [typed_start]}}}


def _jordan(draw: Draw, formulation: str, strength: float, radius: float) -> Keys:
    """Two fields with quartic couplings. The Einstein frame is written out by hand."""
    potential, coupling = "g * (a^4 + u * b^4 + v * a^2 * b^2) / 4", "(1 + p * a^2 + q * b^2)"
    model = _model(
        f"{potential} / {coupling}^2",
        draw.sphere(2, radius),
        g=1e-10 * strength,
        u=draw.log(0.5, 2),
        v=draw.log(1, 4),
        p=strength,
        q=strength * draw.log(0.8, 1.25),
    )
    slopes = ("p * a", "q * b") if formulation == "metric" else ("0", "0")
    metric = [
        [f"{int(i == j)} / {coupling} + 6 * {x} * {y} / {coupling}^2" for j, y in enumerate(slopes)]
        for i, x in enumerate(slopes)
    ]
    gravity = {"coupling": coupling, "formulation": formulation}
    return model | {
        "metric": metric,
        "typed": {"potential": potential, "metric": None, "gravity": gravity},
    }


@_family
def jordan(draw: Draw) -> Keys:
    """Non-minimal couplings of 0.01 to 100, in the metric formulation."""
    strength = draw.log(0.01, 100)
    return _jordan(draw, "metric", strength, math.sqrt(draw.uniform(560, 720) / (1 + 6 * strength)))


@_family
def palatini(draw: Draw) -> Keys:
    """Non-minimal couplings of 0.001 to 0.3, in Palatini's formulation."""
    return _jordan(draw, "palatini", draw.log(1e-3, 0.3), draw.uniform(24, 27))


def _kinked(draw: Draw, model: Keys, kink: str, typed: str) -> Keys:
    """Adds h |kink| to V. Modes much deeper at the kink would take the forward solver too long."""
    smooth = model["potential"]
    model["potential"] = f"{smooth} + m2 * h * side * ({kink})"
    return model | {
        "kink": kink,
        "output": {"k": sorted(draw.log(1e-4, 0.1) for _ in range(10))},
        "typed": {"potential": f"{smooth} + m2 * h * {typed}"},
    }


@_family
def sharp_kink(draw: Draw) -> Keys:
    """A change of slope of no width, by up to a factor of 3."""
    model = _model(_LIGHT, [17], m2=_mass(draw), h=draw.signed(1e-3, 7), a0=draw.uniform(14, 14.8))
    return _kinked(draw, model, "a0 - a", "abs(a - a0)")


@_family
def oblique_kink(draw: Draw) -> Keys:
    """A kink across two fields on a curved space, which mixes them."""
    tilt = draw.signed(0.1, 0.5)
    model = _model(
        "m2 * (a^2 + u * b^2) / 2",
        [13, 11],
        m2=_mass(draw),
        u=draw.log(1, 1.3),
        s=draw.log(1e-5, 1e-3),
        h=draw.signed(1e-3, 1),
        t=tilt,
        a0=(13 + 11 * tilt) * draw.uniform(0.83, 0.87),
    )
    model["metric"] = ["1", "1 + s * a^2"]
    return _kinked(draw, model, "a0 - a - t * b", "max(a0 - a - t * b, a + t * b - a0)")
