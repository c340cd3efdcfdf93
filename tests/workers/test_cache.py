from tests.runs import sizing, study_of
from workers.cache import Cache
from workers.problem import Solvers


def borrower(cache):
    problem, loads = study_of(sizing()).problem, []
    return lambda name: cache.borrow(name, Solvers(), lambda: loads.append(name) or problem), loads


def test_a_problem_is_loaded_once_and_an_evaluator_has_one_user():
    borrow, loads = borrower(Cache())
    with borrow("a") as (_, first), borrow("a") as (_, second):
        assert first is not second
    with borrow("a") as (_, third):
        assert third in (first, second)
    assert loads == ["a"]


def test_the_least_recently_used_problem_makes_room():
    borrow, loads = borrower(Cache(capacity=2))
    for name in "abacab":
        with borrow(name):
            pass
    assert loads == list("abcb")


def test_a_new_problem_drops_stale_ones_unless_they_are_in_use():
    borrow, loads = borrower(Cache(stale_seconds=-1))
    with borrow("held"):
        for name in ("a", "b", "a", "held"):
            with borrow(name):
                pass
    assert loads == ["held", "a", "b", "a"]
