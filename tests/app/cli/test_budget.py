import json

import GTC
import numpy as np
import pytest
import tomlkit


@pytest.fixture
def budget(tankdaq, tmp_path):
    def run(inputs, outputs, *options, **more):
        path = tmp_path / "model.toml"
        path.write_text(tomlkit.dumps({"inputs": inputs, "outputs": outputs, **more}), "utf-8")
        return tankdaq("budget", path, "--json", *options)

    return run


@pytest.fixture
def gum(data):
    return json.loads((data / "reference/gum-examples.json").read_text())


def stated(example):
    return {
        name: {key.replace("dist", "distribution"): v for key, v in each.items() if v is not None}
        for name, each in example["inputs"].items()
    }


def test_gum_h1_end_gauge(budget, gum):
    equation = "l_s + d0 + d1 + d2 - l_s*(d_alpha*(theta_bar+Delta) + alpha_s*d_theta)"
    found = budget(stated(gum["GUM_H1"]), {"l": equation}).json["outputs"]["l"]["taylor"]
    assert found["value"] == gum["GUM_H1"]["published"]["l"]
    assert found["u_c"] == pytest.approx(gum["GUM_H1"]["computed"]["u"], abs=1e-4)
    assert found["dof"] == pytest.approx(gum["GUM_H1"]["computed"]["dof"], abs=1e-3)


def test_gum_h2_simultaneous_observations(budget, gum):
    example = gum["GUM_H2"]
    columns = {"V": "V_volt", "I": "I_mA", "phi": "phi_rad"}
    inputs = {name: {"observations": example[key]} for name, key in columns.items()}
    outputs = {"R": "Z*cos(phi)", "X": "Z*sin(phi)", "Z": "V/(I*1e-3)"}
    together = [{"inputs": list(inputs)}]
    found = budget(inputs, outputs, "--trials", 200_000, correlation=together).json["outputs"]
    for name in outputs:
        first, (low, high) = found[name]["taylor"], found[name]["monte_carlo"]["interval95"]
        assert first["value"] == pytest.approx(example["published"][name], abs=1e-3)
        assert first["u_a"] == pytest.approx(example["published"][f"u{name}"], abs=1e-3)
        assert (first["dof"], first["u_b"]) == (pytest.approx(4), None)
        assert (high - low) / 2 == pytest.approx(2.776 * first["u_c"], rel=0.02)


@pytest.mark.parametrize(
    ("case", "shape", "last"),
    [
        ("9.2.2 normal u=1", "normal", 1),
        ("9.2.3 rectangular u=1", "rectangular", 1),
        ("9.2.4 rectangular u=1,1,1,10", "rectangular", 10),
    ],
)
def test_jcgm_101_additive_models(budget, gum, case, shape, last):
    published = gum["JCGM101_9.2"]["published"][case]
    inputs = {
        f"X{i}": {"value": 0, "distribution": shape, "u": u} for i, u in enumerate([1, 1, 1, last])
    }
    found = budget(inputs, {"Y": "X0+X1+X2+X3"}, "--trials", 10**6).json["outputs"]["Y"]
    low, high = found["monte_carlo"]["interval95"]
    assert found["monte_carlo"]["u_c"] == pytest.approx(published["u"], rel=0.003)
    assert (high - low) / 2 == pytest.approx(published["half_interval95"], rel=0.004)
    assert found["taylor"]["U95"] == pytest.approx(1.96 * published["u"], rel=1e-3)


def test_jcgm_101_mass_calibration(budget, gum):
    example = gum["JCGM101_9.3"]
    equation = "(m_Rc+dm_Rc)*(1+(rho_a-1.2)*(1/rho_W-1/rho_R)) - 100000"
    found = budget(stated(example), {"dm": equation}, "--trials", 10**6).json["outputs"]["dm"]
    assert found["taylor"]["u_c"] == pytest.approx(0.0539, abs=1e-4)
    assert found["monte_carlo"]["u_c"] == pytest.approx(0.07547, abs=2e-4)
    expected = example["computed_1e7_trials"]["symmetric95"]
    assert found["monte_carlo"]["interval95"] == pytest.approx(expected, abs=1e-3)


def test_equimar_tidal_turbine(budget):
    table = {
        "I": (0.63, 9.45e-5),
        "R": (1000, 50),
        "rho": (998.2, 0.04464),
        "U": (1, 0.01),
        "r": (0.8, 1e-4),
    }
    inputs = {name: {"value": value, "u": u} for name, (value, u) in table.items()}
    found = budget(inputs, {"Cp": "2*I^2*R / (rho*U^3*pi*r^2)"}).json["outputs"]["Cp"]
    assert found["taylor"]["u_c"] / found["taylor"]["value"] == pytest.approx(0.058, abs=5e-4)
    assert max(found["shares"], key=found["shares"].get) == "R"


def test_every_function_has_the_slope_that_gtc_gives(budget):
    a, b = GTC.ureal(0.3, 0.01, 5), GTC.ureal(0.8, 0.02, 12)
    names = "sqrt exp log log10 sin cos tan asin acos atan sinh cosh tanh".split()  # noqa: SIM905
    peers = {f"{name}(a*lambda)": getattr(GTC, name)(a * b) for name in names}
    peers |= {"atan2(a, lambda)": GTC.atan2(a, b), "-a**lambda/(a-lambda)": -(a**b) / (a - b)}
    peers |= {"min(a, lambda) + 2*max(a, lambda) + abs(-a)*sign(-1)": 2 * b + 0 * a}
    inputs = {
        "a": {"value": 0.3, "u": 0.01, "dof": 5},
        "lambda": {"value": 0.8, "u": 0.02, "dof": 12},
    }
    found = budget(inputs, {f"y{i}": text for i, text in enumerate(peers)}).json["outputs"]
    for output, peer in zip(found.values(), peers.values(), strict=True):
        first = output["taylor"]
        assert (first["value"], first["u_c"], first["dof"]) == pytest.approx(
            (peer.x, peer.u, peer.df)
        )


@pytest.mark.parametrize(
    ("spread", "u", "half_interval"),
    [
        ({"distribution": "normal", "u": 1}, 1, 1.96),
        ({"distribution": "rectangular", "half_width": 1}, 3**-0.5, 0.95),
        ({"distribution": "triangular", "half_width": 1}, 6**-0.5, 1 - 0.05**0.5),
        ({"distribution": "arcsine", "half_width": 1}, 2**-0.5, np.sin(0.475 * np.pi)),
        ({"distribution": "student_t", "u": 1, "dof": 10}, 1.25**0.5, 2.228),
        ({"distribution": "t", "u": 1, "dof": 2}, None, 4.303),
    ],
)
@pytest.mark.parametrize("correlated", [[], [{"inputs": ["x", "z"], "r": 0.5}]])
def test_the_five_distributions(budget, spread, u, half_interval, correlated):
    inputs = {"x": {"value": 0, **spread}, "z": {"value": 0, "u": 1}}
    found = budget(inputs, {"y": "x"}, "--trials", 200_000, correlation=correlated).json
    trials = found["outputs"]["y"]["monte_carlo"]
    assert trials["u_c"] == (u and pytest.approx(u, rel=0.01))
    assert np.ptp(trials["interval95"]) / 2 == pytest.approx(half_interval, rel=0.02)


@pytest.mark.parametrize("r", [0.7, 1.0])
def test_bounded_inputs_get_the_correlation_that_was_asked_for(budget, r):
    inputs = {name: {"value": 1, "distribution": "arcsine", "u": 1} for name in "ab"}
    together = [{"inputs": ["a", "b"], "r": r}]
    found = budget(inputs, {"y": "a - b"}, "--trials", 200_000, correlation=together).json
    for method in ("taylor", "monte_carlo"):
        assert found["outputs"]["y"][method]["u_c"] == pytest.approx((2 - 2 * r) ** 0.5, abs=0.005)


@pytest.mark.parametrize(
    ("outputs", "cause"),
    [
        ({"y": "a + bb"}, "unknown name 'bb'"),
        ({"y": "z + 1", "z": "2*y"}, "circular"),
        ({"y": "print(a)"}, "not arithmetic"),
        ({"y": "a.real"}, "not arithmetic"),
        ({"y": "[a for a in b]"}, "not arithmetic"),
        ({"y": "'a' * 3"}, "not arithmetic"),
        ({"y": "a # b"}, "not arithmetic"),
        ({"y": "2 a"}, "not arithmetic"),
        ({"y": ""}, "not arithmetic"),
        ({"y": "(" * 900 + "a" + ")" * 900}, "not arithmetic"),
        ({"y": "sqrt(0,5)"}, "decimal point"),
        ({"y": "a+" * 900 + "a"}, "too long"),
        ({"y": "-" * 1990 + "a"}, "too long"),
        ({"y": "a*" * 5000 + "a"}, "too long"),
        ({"y": "9**9**9**9"}, "no usable value"),
        ({"y": "1/(a - 1)"}, "no usable value"),
        ({"y": "sqrt(a - 0.99)"}, "bounded"),
        ({"a": "b"}, "twice"),
    ],
)
def test_what_is_not_sound_arithmetic_is_refused(budget, outputs, cause):
    outcome = budget({name: {"value": 1, "u": 0.1} for name in "ab"}, outputs)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


def test_impossible_correlations_and_too_many_trials_are_refused(budget):
    inputs = {name: {"value": 1, "u": 0.1} for name in "abc"}
    outcome = budget(inputs, {"y": "a"}, correlation=[{"inputs": list("abc"), "r": -0.9}])
    assert outcome.status == 2
    assert "impossible" in outcome.err
    outcome = budget(inputs, {"y": "a"}, "--trials", 10**12)
    assert outcome.status == 2
    assert "too many" in outcome.err


def test_the_bundled_study_prefers_the_orifice_in_large_waves(tankdaq):
    found = tankdaq("budget", "--study", "--json").json
    flow = 0.168 * 0.04 * 2 * np.pi / 1.8
    power = 0.6 * flow**3 / (0.6 * 0.00112) ** 2 * 2 / (3 * np.pi)
    assert [o["taylor"]["value"] for o in found["outputs"].values()] == pytest.approx([power] * 2)
    level, orifice = (c["U95"] for c in found["sweep"]["curves"] if c["case"] == "2 mm, 15 Pa")
    assert orifice[-1] < level[-1]
    # At twice the amplitude the pressure is four times, and the power eight times, as high.
    pressure = 4 * 0.6 * (flow / (0.6 * 0.00112)) ** 2
    relative = np.linalg.norm([15 / pressure, 0.002 / 0.08, 0.001 / 3**0.5 / 0.168])
    assert level[-1] == pytest.approx(1.96 * relative * 8 * power, rel=0.03)
    assert "by_orifice" in tankdaq("budget", "--study").out
