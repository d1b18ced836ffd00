"""What is remembered between calls never changes an answer."""

import re
from fractions import Fraction

import pytest

import zoo
from zoo.catalogue.names import resolve_any
from zoo.model.exact import fraction
from zoo.model.system import parse_rulebook

SPECIES = {"a": 1, "b": -1}


def test_equal_tables_share_a_rulebook_only_in_the_same_order():
    first = parse_rulebook(SPECIES, {"a + b ->": 1})
    assert parse_rulebook(dict(SPECIES), {"a + b ->": 1}) is first
    assert parse_rulebook({"b": -1, "a": 1}, {"a + b ->": 1}).species == ["b", "a"]


def test_equal_values_of_different_types_are_kept_apart():
    exact = Fraction(0.1)
    for _ in range(2):
        for given, meant in ((0.1, Fraction(1, 10)), (exact, exact), (1, 1)):
            assert fraction(given, "it") == meant
            assert parse_rulebook(SPECIES, {"a ->": given}).reactions[0].number == meant
        with pytest.raises(zoo.ZooError) as error:
            parse_rulebook(SPECIES, {"a ->": True})
        assert re.fullmatch("the rule 'a ->': its number must be .*True", str(error.value))


def test_a_table_that_has_changed_is_read_again():
    rules = {"a ->": {"rate": 1}}
    parse_rulebook(SPECIES, rules)
    rules["a ->"]["rate"] = 2
    assert parse_rulebook(SPECIES, rules).reactions[0].number == 2
    rules["a ->"]["rate"] = rules
    with pytest.raises(zoo.ZooError, match="its number"):
        parse_rulebook(SPECIES, rules)


def test_a_systems_function_is_called_each_time():
    rates = iter(range(1, 9))
    system = zoo.System(SPECIES, lambda: {"a ->": next(rates)})
    assert [resolve_any(system).rulebook.reactions[0].number for _ in range(2)] == [2, 3]


def test_a_system_does_not_change_with_the_tables_it_was_made_from():
    def tables():
        rules = {"a + b <->": [1, 2], "a ->": {"rate": 1}}
        return {
            "species": dict(SPECIES),
            "rules": rules,
            "start": {"a": 1},
            "stationary": [{"a": 1}],
        }

    given, options = tables(), []
    system = zoo.System(**given, options=options)
    given["species"]["a"] = given["rules"]["a + b <->"][1] = given["rules"]["a ->"]["rate"] = 5
    given["start"]["a"] = given["stationary"][0]["a"] = 5
    options.append(zoo.Option("q", default=1))
    assert resolve_any(system) == resolve_any(zoo.System(**tables()))
