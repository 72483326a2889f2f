"""Every method that may say "optimal", against brute force and the listed optima."""

import pytest
from brute import CASES, optimum, random_instance

import flowbound

OPTIMA = {
    "multiprocessor-paper": 376,
    "multiprocessor-beyond-orders": 439,
    "completion-beyond-orders": 1015,
    "precedence-classic": 82,
    "precedence-no-wait": 87,
    "lot-streaming-stretch": 9.588575,
}


@pytest.mark.parametrize("method", ["auto", "cpsat"])
@pytest.mark.parametrize("case", OPTIMA)
def test_cases_are_proven(case, method):
    instance = flowbound.read(CASES / f"{case}.json")
    result = flowbound.solve(instance, method=method, time_limit=120)
    assert (result.status, round(result.value, 6), result.warnings) == ("optimal", OPTIMA[case], ())
    assert flowbound.check(instance, result.schedule) == []


@pytest.mark.parametrize(
    "options",
    [{}, {"method": "cpsat", "warm_start": "none", "workers": 1}, {"method": "cpsat", "workers": 2}],
    ids=str,
)
def test_mixed_settings_agree_with_brute_force(options):
    for seed in range(120):
        instance = random_instance(seed)
        result = flowbound.solve(instance, time_limit=120, **options)
        assert (result.status, result.exact_value, result.warnings) == ("optimal", optimum(instance), ()), seed


@pytest.mark.parametrize("time_limit", [0, 60])
def test_a_published_bound_is_given_and_verifies_however_short_the_limit(time_limit):
    instance = flowbound.read(CASES / "multiprocessor-paper.json")
    found = flowbound.bound(instance, method="lb-oguz", time_limit=time_limit)
    assert (found.lower_bound, found.checked_bound) == (337, 337)
    assert flowbound.verify(instance, found).fully_checked
