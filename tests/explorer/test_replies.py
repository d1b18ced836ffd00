"""What the server says of a state."""

import base64
import math
import shlex
from pathlib import Path

import numpy as np
import pytest

import zoo
from zoo.explorer.replies import chance, download, view
from zoo.explorer.sources import Opened, open_for_the_page
from zoo.explorer.typed import STARTER
from zoo.formats.toml_text import toml_text
from zoo.pictures.scene import in_words


def fields_of(reply):
    return {field["id"]: field for rows in reply["form"]["fields"].values() for field in rows}


def rows_of(reply):
    return {row["id"]: row for row in reply["view"]["counts"]}


def state_of(text):
    return dict(pair.split("=", 1) for pair in text.split("&") if pair)


@pytest.mark.parametrize("symmetry", ["identity", "rot90"])
@pytest.mark.parametrize("look", ["plane", "bullets"])
def test_named_points_are_those_of_the_diagram(symmetry, look):
    state = {"size": "6x4", "seed": "3", "symmetry": symmetry, "view": look}
    scene = view(state, Opened("cbmc"))["view"]["scene"]
    diagram = zoo.sample("cbmc", (6, 4), seed=3).transform(symmetry)
    back = np.reshape(scene["coordinates"]["fromPage"], (2, 3))
    kinds = {in_words(k): k for k, n in diagram.counts().items() if n and "length" not in k}
    assert scene["points"].keys() == kinds.keys()
    for name, packed in scene["points"].items():
        kind = kinds[name]
        on_page = np.frombuffer(base64.b64decode(packed), "<f4").reshape(-1, 2)
        assert on_page @ back[:, :2].T + back[:, 2] == pytest.approx(diagram.points(kind), abs=1e-5)


def test_every_entry_and_kind_of_source_is_shown():
    for entry in (*zoo.models(), *zoo.systems()):
        assert "error" not in view({"model": entry.name, "size": "3", "time": "2"}, Opened())
    Path("c.toml").write_text('model = "loop"\nsize = "3x2"\nseed = 7')
    Path("s.toml").write_text('[species]\na = 0\nb = 1\n[rules]\n"a + b -> a" = 1')
    Path("bare.csv").write_text("# window: 0,2,0,2\nx0,y0,x1,y1\n1,0,1,2\n")
    zoo.evolve("arak", "t.h5", length=9, time=2, replicas=2)
    replies = [
        view({}, open_for_the_page(name)) for name in ("c.toml", "s.toml", "bare.csv", "t.h5")
    ]
    assert [reply.get("error") for reply in replies] == [None] * 4
    assert (fields_of(replies[0])["size"]["value"], fields_of(replies[0])["seed"]["value"]) == (
        "3x2",
        "7",
    )
    assert "a + b \N{RIGHTWARDS ARROW} a" in replies[1]["view"]["scene"]["points"]


@pytest.mark.parametrize(
    ("state", "ending"),
    [
        ("model=cbmc:p_v=1/3,p_0=2/3&size=5&mark=all", "svg"),
        ("model=bggs&size=5&view=bullets", "tex"),
        ("model=loop&size=5&colour=faces&symmetry=rot90", "pdf"),
        ("model=cbmc&size=90&symmetry=rot180", "h5"),
        ("model=cbmc&size=3&p_v=0.2", "png"),
        ("model=ph&size=3&symmetry=rot90", "html"),
        ("model=arak&start=left=1,right=1/2&time=4", "h5"),
        ("model=loop&setting=time&length=9&time=4&symmetry=reflect-time", "html"),
    ],
)
def test_a_download_is_its_commands_file(cli, state, ending):
    formats = view(state_of(state), Opened())["view"]["downloads"]["formats"]
    (offer,) = (offer for offer in formats if offer["ending"] == ending)
    for line in offer["whole"]["command"].split(" && "):
        cli("", *shlex.split(line)[1:])
    name, content = download(state_of(state), Opened(), ending, Path())
    assert content == Path(name).read_bytes()


@pytest.mark.parametrize(
    ("saved", "command"),
    [
        ("model=hammersley&nu_v=4", "hammersley --size 20 --seed 1 --nu-h 1/4 --nu-v 4"),
        ("model=cbmc&nu_h=3", "cbmc --size 20 --seed 1 --nu-h 1 --nu-v 1"),
        ("model=cbmc&stationary=no&nu_h=3&size=5", "cbmc --size 5 --seed 1 --nu-h 3"),
        ("model=arak:left=1&size=5&view=bullets", "arak:left=1 --length 100 --time 40 --seed 1"),
    ],
)
def test_a_saved_address_gives_its_picture_and_so_does_its_shortest_form(saved, command):
    reply = view(state_of(saved), Opened())
    assert f" {command} -o " in reply["view"]["downloads"]["formats"][0]["whole"]["command"]
    again = view(reply["state"], Opened())
    assert (again["state"], again["view"]["scene"]) == (reply["state"], reply["view"]["scene"])


@pytest.mark.parametrize("text", ["model=loop&stationary=no&size=6", "model=three-speed&time=5"])
def test_each_field_changes_the_picture(text):
    plain = view(state := state_of(text), Opened())
    typed = {"start": "left=1,right=1", "extra": "left@1", "seed": "2"}
    for key, field in fields_of(plain).items():
        if field["kind"] == "choice":
            value = field["choices"][1]["value"]
        elif field["kind"] == "code":
            value = field["value"].replace("still = 0", "still = 0.5")
        elif field["kind"] == "switch":
            continue
        else:
            value = typed.get(key, "3/4")
        changed = {**state, **field.get("also", {}), key: value}
        reply = view({name: text for name, text in changed.items() if text}, Opened())
        assert reply["view"]["scene"] != plain["view"]["scene"], key


def test_each_faulty_key_has_its_own_error_and_keeps_its_text():
    reply = view(state_of("model=loop&size=abc&colour=loop&p_v=1,2&seed=-1&shape=x"), Opened())
    fields = fields_of(reply)
    assert reply["errors"].keys() == {"size", "p_v", "seed", "shape"}
    assert [fields[key]["value"] for key in ("size", "p_v", "seed")] == ["abc", "1,2", "-1"]
    assert fields["colour"]["value"] == "loop"


def test_what_is_no_number_has_no_slider_and_a_slider_reaches_its_number():
    Path("c.toml").write_text('model = "loop"\nsize = 4\n[boundary]\nleft = [1, 2]\nnu_v = 70')
    fields = fields_of(view({"size": "12x6"}, open_for_the_page("c.toml")))
    assert not any("slider" in fields[key] for key in ("size", "nu_h"))
    assert (fields["nu_h"]["value"], fields["nu_h"]["placeholder"]) == ("", "given points: 2")
    assert fields["nu_v"]["slider"]["place"] <= fields["nu_v"]["slider"]["most"]
    assert fields_of(view({}, Opened("bggs")))["nu_v"]["value"] == "1/(1 + 3/4*x)"


@pytest.mark.parametrize(
    ("model", "offered"),
    [("cbmc", set()), ("loop", {"loop", "faces"}), ("1,0,0,0,0,0,0,1/2", {"faces"})],
)
def test_only_colours_that_can_work_are_offered(model, offered):
    choices = fields_of(view({"size": "4"}, Opened(model)))["colour"]["choices"]
    assert {c["value"] for c in choices if not c["disabled"]} == {"ink", "direction", *offered}


def test_a_turned_picture_has_means_even_with_no_reverse():
    """Under a half turn, cbmc's annihilations are creations, and its splits are coalescences."""
    rows = rows_of(view({"size": "6x4", "symmetry": "rot180"}, Opened("cbmc")))
    inside = dict.fromkeys(
        ["creation", "v_coalescence", "h_coalescence", "v_length", "h_length"], 24
    )
    edges = {"v_entry": 6, "v_exit": 6, "h_entry": 4, "h_exit": 4}
    assert {kind: row["mean"] for kind, row in rows.items()} == inside | edges


@pytest.mark.parametrize(
    "state",
    [
        "model=hammersley&size=9x4&nu_v=2&symmetry=rot90",
        "model=arak:left=1&length=30&time=2&symmetry=reflect-time",
        "model=three-speed&length=300&time=2&symmetry=rot180",
    ],
)
def test_other_samples_agree_with_what_is_exact(state):
    rows = rows_of(view(state_of(state), Opened()))
    found = chance(state_of(state), Opened())
    error = 4 / math.sqrt(found["replicas"])
    exact = {kind: row for kind, row in rows.items() if row["mean"] is not None}
    assert exact
    for kind, row in rows.items():
        mean, deviation = found["rows"][kind]
        assert abs(row["count"] - mean) <= 4 * deviation, kind
    for kind, row in exact.items():
        mean, deviation = found["rows"][kind]
        assert mean == pytest.approx(row["mean"], abs=error * deviation), kind
        assert deviation == pytest.approx(row["deviation"] or deviation, rel=error), kind


def test_the_curves_are_those_of_evolve_and_a_count_of_0_keeps_its_row():
    reply = view({"time": "200"}, Opened("three-speed"))
    curves = reply["view"]["curves"]
    run = zoo.evolve("three-speed", length=100, time=200, seed=1, at=curves["times"])
    for curve in curves["species"]:
        assert curve["density"] == run.density[curve["name"]]
        assert curve["exact"] == run.exact[curve["name"]]
    assert 0 in [rows_of(reply)[name]["count"] for name in ("left", "still", "right")]


def test_a_stored_history_has_exact_values():
    zoo.evolve("arak", "t.h5", length=9, time=2, replicas=2)
    assert rows_of(view({}, open_for_the_page("t.h5")))["left"]["mean"] == pytest.approx(3)


@pytest.mark.parametrize("name", [system.name for system in zoo.systems()])
def test_the_editors_text_is_the_system(name):
    state = {"length": "9", "time": "2"}
    reply = view({"model": name, **state}, Opened())
    editor = fields_of(reply)["system"]
    typed = view(
        {**state, "densities": editor["also"]["densities"], "system": editor["value"]}, Opened()
    )
    assert typed["view"]["scene"] == reply["view"]["scene"]


def test_a_field_wins_over_the_typed_text_and_says_so():
    reply = view({"system": "length = 3\ntime = 2\n[species]\na = 1", "time": "5"}, Opened())
    assert [fields_of(reply)[key]["value"] for key in ("length", "time")] == ["3", "5"]
    assert reply["view"]["notes"][0][0].startswith("the field time overrules the text")


def test_edited_rules_keep_the_start_of_the_species_that_stay():
    also = fields_of(view({"time": "2"}, Opened("three-speed")))["system"]["also"]
    state = {"densities": also["densities"], "system": "[species]\nstill = 0\nfast = 2"}
    assert view(state, Opened())["state"]["start"] == "still=1/4,fast=1/2"


def test_other_samples_of_an_endless_run_go_on_to_their_own_last_meetings():
    shown = zoo.show("sticky")
    sticky = {"species": shown.species, "rules": shown.reactions}
    text = 'open = true\ncount = 20\ntime = "inf"\n' + toml_text(sticky)
    for seed in "12":
        measured = chance({"system": text, "seed": seed}, Opened("cbmc"))
        mean, deviation = measured["rows"]["blob"]
        cycles = sum(1 / k for k in range(1, 21))
        assert abs(mean - cycles) < 3.5 * deviation / measured["replicas"] ** 0.5


def test_a_typed_system_is_stationary_without_densities_and_its_reverse_is_called_so():
    state = {"system": STARTER, "start": "stationary", "symmetry": "rot180", "beside": "yes"}
    assert view(state, Opened("cbmc"))["view"]["beside"]["title"] == ["its reverse"]
    conserving = STARTER.replace('"a <-> b" = [1, 2]', "")
    assert "error" not in view({"system": conserving, "start": "stationary"}, Opened("cbmc"))
