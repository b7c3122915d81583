"""Masses over 20 decades, fields to +-100 and velocities up to kination."""

import math

from validation.accuracy.draw import Draw, Keys

_KINATION = math.sqrt(6)
_LOW_LIMITS = {"work": 0.05, "max_efolds": 1e4}
_TWO_MASSES = "(m2a * a^2 + m2b * b^2) / 2"

# A potential, its fields, and its parameters. A list has a value for each field.
_SHAPES: list[tuple[str, int | str, str]] = [
    ("sum(m2 * phi^2 / 2)", 1, "m2"),
    ("sum(m2 * phi^2 / 2)", 2, "m2[]"),
    ("sum(m2 * phi^2 / 2)", 5, "m2[]"),
    ("sum(m2 * abs(phi)^p)", 2, "m2[] p"),
    ("sum(m2 * (1 + cos(phi / f)))", 3, "m2[] f[]"),
    ("sum(m2 * phi^2 / 2 * (1 + c * tanh((phi - x) / d)))", 2, "m2[] c x[] d"),
    ("m2 * exp(sum(c * phi))", 2, "m2 c[]"),
    ("m2 * (1 - exp(-a / f))^2", "a", "m2 f"),
    ("m2 * (1 - (a / f)^4)", "a", "m2 f"),
    ("m2 * (a^2 + c * cos(a / f))", "a", "m2 c f"),
    ("m2 * (1 + c * log(a))", "a", "m2 c"),
    (f"{_TWO_MASSES} + m2 * a^2 * b^2", "ab", "m2a m2b m2"),
    ("m2a * a^2 + m2b * (b - c * tanh((a - x) / f))^2", "ab", "m2a m2b c x f"),
    ("m2a * (1 - a^2 / f^2)^2 + m2b * b^2 + m2 * a^2 * b^2", "ab", "m2a m2b m2 f"),
]
_METRICS = (["1", "exp(2 * s * a)"], ["1 + s * b^2", "1"], [["1", "s"], ["s", "1 + a^2"]])


def _number(draw: Draw, name: str) -> float:
    if name.startswith("m2"):
        return draw.log(1e-24, 1e-4)
    if name == "p":
        return draw.uniform(0.5, 6)
    if name == "x":
        return draw.uniform(-20, 20)
    if name in "cs":
        return draw.signed(1e-4, 3)
    return draw.log(1e-3, 1) if name == "d" else draw.log(1e-2, 100)


def _initial(draw: Draw, count: int) -> Keys:
    reach = 100 if draw.chance(0.5) else draw.log(3, 30)
    initial = {
        "phi": [0 if draw.chance(0.02) else draw.uniform(-reach, reach) for _ in range(count)]
    }
    if draw.chance(0.5):
        slack = draw.log(1e-6, 1) if draw.chance(0.5) else draw.uniform(0, 1)
        initial["dphi_dN"] = draw.sphere(count, _KINATION * (1 - slack))
    return initial


def _options(draw: Draw, limits: Keys) -> Keys:
    options: Keys = {"precision": dict(limits)} if limits else {}
    if draw.chance(0.1):
        options["reheating"] = {"w": draw.uniform(-0.3, 1), "T_GeV": draw.log(1, 1e17)}
    else:
        options["pivot"] = {"N": draw.uniform(30, 70)}
    if draw.chance(0.1):
        options["normalize"] = {"A_s": 2.1e-9}
    if draw.chance(0.1):
        options["end"] = {"last": True}
    if draw.chance(0.1):
        options["precision"] = limits | {"tolerance": draw.log(1e-7, 1e-2)}
    return options


def _add_feature(draw: Draw, model: Keys) -> None:
    """A kink or a jump, a non-minimal coupling, decays, or a start left to the solver."""
    kind, count = int(draw.uniform(0, 3.99)), len(model["initial"]["phi"])
    if kind == 0:
        shape = "abs" if draw.chance(0.7) else "sign"
        wall = draw.uniform(0, 1) * model["initial"]["phi"][0]
        model["potential"] = (
            f"({model['potential']}) * (1 + {draw.signed(1e-6, 0.1)} * {shape}(phi_1 - {wall}))"
        )
    elif kind == 1:
        model["gravity"] = {
            "coupling": f"1 + {draw.signed(1e-4, 1e9)} * sum(phi^2)",
            "formulation": "metric" if draw.chance(0.5) else "palatini",
        }
    elif kind == 2 or count > 1:
        model.pop("pivot", None)
        model["reheating"] = {"decay": [draw.log(1e-30, 1e-5) for _ in range(count)]}
    else:
        del model["initial"]


def wide_model(index: int, low_limits: bool = False) -> Keys:
    """The model of one draw."""
    draw = Draw("survival", index)
    potential, fields, names = _SHAPES[index % len(_SHAPES)]
    count = fields if isinstance(fields, int) else len(fields)
    model: Keys = {"fields": fields if isinstance(fields, int) else list(fields)}
    model["potential"] = potential
    if fields == "ab" and draw.chance(0.4):
        model["metric"], names = _METRICS[int(draw.uniform(0, 2.99))], f"{names} s"
    model["parameters"] = {
        name.removesuffix("[]"): [_number(draw, name[:-2]) for _ in range(count)]
        if name.endswith("[]")
        else _number(draw, name)
        for name in names.split()
    }
    model["output"] = {"k": sorted(draw.log(1e-6, 1e3) for _ in range(2))}
    model["initial"] = _initial(draw, count)
    model |= _options(draw, _LOW_LIMITS if low_limits else {})
    if draw.chance(0.2):
        _add_feature(draw, model)
    return model
