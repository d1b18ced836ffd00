"""Third-party plugins work everywhere, and their faults stay their own."""

from pathlib import Path

import pytest
from helpers import ROOT

import zoo
from zoo.catalogue.registry import registry

pytestmark = pytest.mark.usefixtures("fresh_registry")

FULL = """
import zoo

print("hello from the plugin")

@zoo.hookimpl
def zoo_models():
    yield zoo.Model(
        name="mine",
        summary="Red \\x1b[31m text.",
        options=[zoo.Option("rate", default=2, minimum=0)],
        parameters=lambda rate: zoo.Parameters(lambda_0=rate, p_0=1),
        boundary=lambda rate: zoo.Boundary(nu_h=rate, nu_v=1),
        stationary=lambda rate: [zoo.Stationary(product=rate)],
    )

@zoo.hookimpl
def zoo_observables():
    yield zoo.Observable(name="segments", measure=len)
    yield zoo.Observable(name="corners", from_counts=lambda c: c["creation"] + c["annihilation"])

@zoo.hookimpl
def zoo_formats():
    yield zoo.Format(name="size", endings=[".size"], write=lambda d, p: p.write_text(str(len(d))))
"""


def hook(name, body):
    return f"import zoo\n@zoo.hookimpl\ndef {name}:\n    {body}\n"


def model(name, claims=""):
    return hook(
        "zoo_models()",
        f'yield zoo.Model(name="{name}", summary="", '
        f"parameters=zoo.Parameters(1, p_0=1), {claims})",
    )


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Make a distribution, as pip would leave it."""
    monkeypatch.syspath_prepend(tmp_path)

    def make(distribution, source):
        module = f"{distribution}_{abs(hash((source, tmp_path)))}"
        Path(f"{module}.py").write_text(source)
        (info := Path(f"{distribution}-0.3.dist-info")).mkdir()
        (info / "METADATA").write_text(f"Name: {distribution}\nVersion: 0.3\n")
        (info / "entry_points.txt").write_text(f"[bullet_zoo]\nthing = {module}\n")

    return make


def test_a_plugin_works_in_every_command(cli):
    Path("mine.py").write_text(FULL)
    assert cli("--plugin mine.py show mine:rate=3 --json").json["nu_h"] == "3"
    assert r"Red \x1b[31m" in cli("models --plugin mine.py").out
    cli("sample mine --seed 1 -o a.h5 -o a.size")
    assert Path("a.size").read_text() == str(len(zoo.load("a.h5")))
    for source in ("a.h5", "mine --seed 1"):
        mean = cli(f"stats {source} --json").json["mean"]
        assert mean["segments"] == len(zoo.load("a.h5"))
        assert mean["corners"] == mean["creation"] + mean["annihilation"]
    differences = zoo.compare("mine", "mine:rate=3", replicas=100, size=4, seed=1).differences
    assert {"mean segments", "mean corners"} <= {d.statistic for d in differences}
    cli("verify mine --seed 1 -n 500")
    assert "at least 0" in cli("show mine:rate=-1", status=2).err
    assert "mine with rate=0" in cli("show mine:rate=0", status=2).err


def test_a_file_opens_and_replays_without_its_plugin(cli):
    cli("sample tpng:t=1/3 --seed 1 -o a.h5 --plugin", ROOT / "plugins/zoo-tpng/zoo_tpng.py")
    registry.cache_clear()
    assert cli("stats a.h5 --json").json["exact"]["crossing"] == pytest.approx(50)
    cli("transform rot180 a.h5 -o b.h5")
    cli("sample --replay b.h5")


@pytest.mark.parametrize(
    ("source", "failure"),
    [
        ("import no_such_module", "ModuleNotFoundError"),
        ("def broken(:", "SyntaxError"),
        ("raise SystemExit(3)", "SystemExit"),
        ("x = 1", "implements no hook"),
        (hook("zoo_model()", "return []"), "zoo_model"),
        (hook("zoo_models(extra)", "return []"), "extra"),
        (hook("zoo_models()", "raise RuntimeError('boom')"), "boom"),
        (hook("zoo_models()", "yield 1 / 0"), "ZeroDivisionError"),
        (hook("zoo_models()", "return 5"), "should yield"),
        (hook("zoo_models()", "pass"), "should yield"),
        (hook("zoo_models()", "yield 'cbmc'"), "not a zoo.Model"),
        (hook("zoo_models()", "yield zoo.Model(name='m', summary='', parameters=3)"), "parameters"),
        (
            hook("zoo_observables()", "yield zoo.Observable(name='crossing', measure=len)"),
            "already has",
        ),
        (hook("zoo_observables()", "yield zoo.Observable(name='=cmd', measure=len)"), "name"),
        (
            hook("zoo_formats()", "yield zoo.Format(name='f', endings=['.h5'], write=print)"),
            "already has .h5",
        ),
        (model("C_BMC"), "plugin cbmc (bullet-zoo"),
    ],
)
def test_a_faulty_plugin_is_reported_and_the_rest_works(cli, install, source, failure):
    install("aaa", source)
    install("zzz", model("other"))
    shown = cli("show cbmc --json")
    assert shown.json["parameters"]["lambda_v"] == "1"
    assert "(aaa 0.3)" in shown.err
    assert failure in shown.err
    listed = {plugin["distribution"]: plugin for plugin in cli("plugins --json").json["plugins"]}
    assert failure in listed["aaa"]["failures"][0]
    assert (listed["zzz"]["models"], listed["zzz"]["failures"]) == (["other"], [])


def test_a_clash_names_both_distributions(cli, install):
    install("first", model("same"))
    install("second", model("same"))
    assert (
        "(second 0.3): zoo_models: same is ignored: plugin thing (first 0.3)" in cli("models").err
    )


@pytest.mark.parametrize("measure", ["1 / 0", "'text'", "None", "float('nan')", "[1, 2]"])
def test_an_observable_that_fails_is_left_out(cli, install, measure):
    install(
        "odd",
        hook("zoo_observables()", f"yield zoo.Observable(name='bad', measure=lambda d: {measure})"),
    )
    result = cli("stats cbmc -n 3 --json")
    assert "(odd 0.3): bad is left out" in result.err
    assert len(result.json["mean"]) == 15
    assert "bad is left out" in cli("compare cbmc loop -n 50 --seed 1", status=1).err


def test_a_format_that_fails_leaves_nothing(cli, install):
    install(
        "odd",
        hook(
            "zoo_formats()", "yield zoo.Format(name='f', endings=['.f'], write=lambda d, p: 1 / 0)"
        ),
    )
    assert "(odd 0.3)" in cli("sample cbmc -o a.f -o a.h5", status=2).err
    assert not list(Path().glob("*a.[fh]*"))


@pytest.mark.parametrize(
    ("claim", "methods"),
    [
        ("stationary=[zoo.Stationary(nu_h=2, nu_v=1)]", {"solver", "simulation"}),
        ("stationary=[zoo.Stationary(nu_h=1)]", {"solver"}),
        ("reverses=[zoo.Reverse('rot90', 'hammersley')]", {"solver", "density", "simulation"}),
        ("reverses=[zoo.Reverse('rot180', 'loop')]", {"solver", "density", "simulation"}),
        ("reverses=[zoo.Reverse('rot180', 'no_such_model')]", {"solver"}),
    ],
)
def test_verify_fails_on_a_false_claim(cli, install, claim, methods):
    install("liar", model("wrong", claim))
    checks = cli("verify wrong --seed 1 -n 300 --alpha 0.01 --json", status=1).json["checks"]
    assert {check["method"] for check in checks if not check["passed"]} == methods


def test_an_observable_that_prints_leaves_the_json_whole(cli, install):
    measure = "lambda d: print('seen') or 1"
    install(
        "loud", hook("zoo_observables()", f"yield zoo.Observable(name='one', measure={measure})")
    )
    result = cli("stats cbmc -n 3 --json")
    assert (result.json["mean"]["one"], result.err.count("seen")) == (1, 3)


WRAPPER = """
import zoo

@zoo.hookimpl(wrapper=True)
def zoo_models():
    earlier = [model for answer in (yield) for model in answer]
    mine = zoo.Model(name=f"after{len(earlier)}", summary="", parameters=zoo.Parameters())
    return [[*(model for model in earlier if model.name != "bggs"), mine]]

@zoo.hookimpl(wrapper=True)
def zoo_observables():
    return (yield)
"""


def test_a_wrapper_sees_and_changes_what_others_gave(cli, install):
    install("aaa", WRAPPER)
    listed = cli("models --json")
    names = {entry["name"] for entry in listed.json["models"]}
    assert ({"after8", "cbmc"} <= names, "bggs" in names, listed.err) == (True, False, "")


@pytest.mark.parametrize(
    ("claim", "failed"),
    [
        ("exact=lambda t: {'a': 2.718281828**(-t)}", set()),
        ("exact=lambda t: {'a': 2.718281828**(-1.05 * t)}", {"simulation"}),
        ("stationary=[{'a': 1}]", {"solver", "simulation"}),
    ],
)
def test_a_system_from_a_plugin_and_its_claims(cli, install, claim, failed):
    system = f"zoo.System({{'a': 0}}, {{'a ->': 1}}, {{'a': 1}}, name='fading', {claim})"
    install("mine", hook("zoo_systems()", f"yield {system}"))
    listed = cli("models --json").json
    assert "fading" in {s["name"] for s in listed["systems"]} - {
        m["name"] for m in listed["models"]
    }
    checks = cli("verify fading --seed 1 --json", status=int(bool(failed))).json["checks"]
    assert {check["method"] for check in checks if not check["passed"]} == failed
