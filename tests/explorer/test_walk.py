"""A random walk through the explorer. After each step, all that it shows must be of one model.

The model is the one that the page's command names, and `zoo show` and that command's file say what
is true of it. ZOO_WALK_STEPS and ZOO_WALK_SEED give a longer walk, or another.
"""

import math
import os
import random
import re
import shlex
import subprocess
from fractions import Fraction
from urllib.parse import parse_qsl, urlsplit

import pytest
from browsing import LINEAR, drag, picture, settled

import zoo
from zoo.explorer.replies import view
from zoo.explorer.sources import Opened

STEPS = int(os.environ.get("ZOO_WALK_STEPS", 20))
SEED = int(os.environ.get("ZOO_WALK_SEED", 1))
SMALL = {"size": ["3", "5x2", "abc"], "length": ["8", "25/2", "-1"], "time": ["2", "1/2", "soon"]}
TYPED = {
    "nu_h": ["2", "1/3", "sqrt(2)", "0", "1+y/10", "?"],
    "nu_v": ["2", "1/3", "1+x/10", "-1"],
    "extra": ["v@1", "left@2,right@3", "v=1/2", "v@-1"],
    "seed": ["2", "77", "1.5"],
    "start": ["empty", "stationary", "v=1,h=1/4", "left=1,right=1/2", "nobody=1"],
    **SMALL,
}
NUMBERS = ["0", "1", "1/3", "0.37", "2/7", "1,2"]
SNAPSHOT = f"""() => {{
    const linear = {LINEAR};
    const all = (selector) => [...document.querySelectorAll(selector)];
    const by = (selector, pair) => Object.fromEntries(all(selector).map(pair));
    return {{
        fields: by("#fields :is([type=text], [type=checkbox], select, textarea)",
            (f) => [f.id, f.type === "checkbox" ? f.checked : f.value]),
        sliders: by("#fields [type=range]:not([hidden])", (s) => [s.id.slice(0, -7),
            [s.valueAsNumber, Number(s.step), s.dataset.scale]]),
        about: by("#sections > [id^=about]",
            (s) => [s.id.slice(6), [...s.querySelectorAll("li p")].map(linear)]),
        laws: by("#symmetries button", (b) => [b.value, b.lastChild.textContent]),
        symmetry: all("#symmetries [aria-pressed=true]")[0]?.value,
        counts: by("#rows tr", (r) => [r.dataset.kind, r.children[1].textContent]),
        command: document.getElementById("command").textContent,
        isOld: !document.getElementById("problem").hidden,
        blamed: all("[aria-invalid=true]").map((f) => f.id),
    }};
}}"""


def plain(text):
    """In the notation of `zoo show`, with no spaces, and with fractions for decimals."""
    text = re.sub(r"\N{ALMOST EQUAL TO}[\d.e+-]*\d", "", text).replace("\N{MINUS SIGN}", "-")
    for letter, name in {"λ": "lambda", "τ": "tau", "ν": "nu", "→": "->", "∅": ""}.items():  # noqa: RUF001
        text = text.replace(letter, name)
    text = re.sub(r"\d+\.\d+", lambda match: str(Fraction(match[0])), text)
    return re.sub(r"[\s*\N{DOT OPERATOR}]", "", text).lower()


def as_float(text):
    root = re.fullmatch(r"sqrt\((.*)\)", text)
    return math.sqrt(Fraction(root[1])) if root else float(Fraction(text))


def take_a_step(page, chance, before):
    """Gives the field that was typed into, and the text."""
    sliders = sorted(before["sliders"].keys() - SMALL.keys())
    typeable = [k for k in before["fields"] if k in TYPED or k in sliders]
    match chance.choice(
        ["drag", "drag", "type", "type", "menu", "turn", "other", "back", "reload"]
    ):
        case "drag" if sliders:
            name = chance.choice(sliders)
            out_and_back = before["sliders"][name][0] == 0 and chance.random() < 0.4
            drag(page, name, 0.4 * chance.random(), 0 if out_and_back else 0.4 * chance.random())
        case "type" if typeable:
            name = chance.choice(typeable)
            page.fill(f"#{name}", text := chance.choice(TYPED.get(name, NUMBERS)))
            page.press(f"#{name}", chance.choice(["Enter", "Tab"]))
            return name, text
        case "menu":
            names = [entry.name for entry in (*zoo.models(), *zoo.systems())]
            page.select_option("#model", chance.choice([*names, "(typed)"]))
        case "turn" if before["laws"]:
            page.click(f"#symmetries [value={chance.choice(list(before['laws']))}]")
        case "other" if "setting" in before["fields"] and chance.random() < 0.3:
            page.select_option("#setting", chance.choice(["window", "time"]))
        case "other" if "stationary" in before["fields"] and page.is_enabled("#stationary"):
            page.click("#stationary")
        case "back" if page.evaluate("navigation.canGoBack"):
            page.evaluate("new Promise((done) => { onpopstate = done; history.back(); })")
        case "reload":
            drawn = picture(page)
            page.reload()
            after = settled(page).evaluate(SNAPSHOT)
            if not before["isOld"]:
                page.select_option("#format", "h5")
                assert (page.evaluate(SNAPSHOT), picture(page)) == (before, drawn)
            assert (after["fields"], after["isOld"]) == (before["fields"], before["isOld"])
    return None


def run_command(cli, line):
    """Gives the first command's model and options, and what the last one made."""
    commands = []
    for part in line.split(" && "):
        if part.startswith("printf"):
            subprocess.run(["sh", "-c", part], check=True)
        else:
            commands.append(shlex.split(part)[1:])
            cli("", *commands[-1])
    _, model, *flags = commands[0]
    names = (flag.lstrip("-").replace("-", "_") for flag in flags[::2])
    return model, dict(zip(names, flags[1::2], strict=True)), zoo.load(commands[-1][-1])


def check_window(seen, model, options, diagram):
    shown = zoo.show(model, nu_h=options.get("nu_h"), nu_v=options.get("nu_v"))
    fields = {name: plain(str(value)) for name, value in seen["fields"].items()}
    assert {name: fields[name] for name in shown.parameters} == shown.parameters
    assert f"nu_h={fields['nu_h']},nu_v={fields['nu_v']}" == plain(shown.boundary)
    assert shown.stationary or not seen["fields"]["stationary"]
    assert (fields["size"], fields["seed"]) == (options["size"], options["seed"])
    assert {g: law != "none known" for g, law in seen["laws"].items()} == {
        g: law is not None for g, law in shown.reverses.items()
    }
    for kind, count in diagram.counts().items():
        on_the_page = float(seen["counts"].get(kind, "0").replace(",", ""))
        assert on_the_page == pytest.approx(count, rel=1e-3 * kind.endswith("length"))
    if not (law := shown.reverses[seen["symmetry"]]):
        assert "rules" not in seen["about"]
        return
    edges = dict(pair.split(" = ") for pair in law["boundary"].split(", "))
    image = zoo.show(",".join(law["parameters"].values()), **edges)
    assert list(map(plain, seen["about"]["rules"])) == list(map(plain, image.rules[1:]))
    verdict = "stationary" if image.stationary else "not stationary"
    said = plain(seen["about"]["boundary"][0].partition(" On either edge")[0])
    assert said == plain(f"{image.boundary}, which is {verdict}.")
    families = "; ".join(family["text"] for family in image.families) or "none"
    assert plain(seen["about"]["theory"][0]) == plain(f"Stationary Poisson boundaries: {families}.")


def check_time(seen, model, options, history):
    start = options.get("start")
    if "setting" in seen["fields"] and not start:  # It is a model, which needs a start for this.
        start = seen["fields"]["start"]
    shown = zoo.show(model, start=start)
    for key in ("length", "time", "seed"):
        assert Fraction(seen["fields"][key]) == Fraction(options[key])
    if start not in ("empty", "stationary"):
        typed = dict(pair.split("=") for pair in plain(seen["fields"]["start"]).split(","))
        assert dict.fromkeys(shown.species, "0") | typed == shown.start
    assert seen["fields"].get("extra", "") == options.get("extra", "")
    length = float(Fraction(options["length"]))
    for name, density in zoo.evolve(history).density.items():
        assert int(seen["counts"][name].replace(",", "")) == round(density[-1] * length)
    # Coupled copies are not stationary. A claimed reverse is not among those of `show`.
    proved = {g for g, law in shown.reverses.items() if law}
    proved -= {"rot180", "reflect-time"} if "extra" in options else set()
    named = {g for g, law in seen["laws"].items() if law != "none known"}
    assert proved <= named <= proved | ({"rot180"} if shown.stationary is None else set())
    assert ("rules" in seen["about"]) == (seen["symmetry"] in named)
    if seen["symmetry"] not in proved:
        return
    law = shown.reverses[seen["symmetry"]]
    rules = [
        plain(re.sub("with probability|at rate", ":", text)) for text in seen["about"]["rules"]
    ]
    for reaction, number in law["reactions"].items():
        if isinstance(number, str):
            assert plain(f"{reaction}:{number}") in [r.removesuffix("perunitlength") for r in rules]
    if seen["symmetry"] == "identity":
        verdict = {True: "which is stationary", False: "is not stationary", None: "not decided"}
        assert verdict[shown.stationary] in seen["about"]["start"][0]


def test_all_that_the_page_shows_is_of_one_state(visit, address, cli):
    chance = random.Random(SEED)
    page, checked = visit(f"{address}#size=4"), 0
    seen = page.evaluate(SNAPSHOT)
    for _ in range(STEPS):
        typed = take_a_step(page, chance, seen)
        if settled(page).is_enabled("#copy"):
            page.select_option("#format", "h5")
        seen = page.evaluate(SNAPSHOT)
        state = dict(parse_qsl(urlsplit(page.url).fragment))
        print(typed, state)  # For a walk that fails.
        reply = view(state, Opened("cbmc"))
        assert seen["isOld"] == ("error" in reply)
        if typed:
            assert plain(seen["fields"][typed[0]]) == plain(typed[1])
        for name, (place, step, scale) in seen["sliders"].items():
            value = as_float(seen["fields"][name])
            assert abs(place - (math.log10(value) if scale == "log" else value)) <= 0.51 * step
        if seen["isOld"]:
            assert (seen["command"], set(seen["blamed"]) >= set(reply.get("errors", ()))) == (
                "",
                True,
            )
            continue
        offers = {offer["ending"]: offer for offer in reply["view"]["downloads"]["formats"]}
        assert (offers["h5"]["whole"]["command"], seen["blamed"]) == (seen["command"], [])
        check = check_window if "size" in seen["fields"] else check_time
        check(seen, *run_command(cli, seen["command"]))
        checked += 1
    assert checked >= STEPS // 3
