"""`check` on runs that outlast their opening, and then halt."""

import json

import pytest

from isaldbg.core.session import check

# Counts the first node down to 0, in two steps a round. Sc on ints is a finding.
COUNTDOWN = "Nt Mji As Bp"
LATE_FINDING = f"; @input [15000, 1]\n{COUNTDOWN}\nSc"
FINDING_IN_EACH_ROUND = "; @input [{}, 1]\nNt Mji Sc As Bp"


@pytest.fixture(autouse=True)
def small_budgets(monkeypatch):
    monkeypatch.setattr(check, "CASE_BUDGET", 25_000)
    monkeypatch.setattr(check, "CHECK_BUDGET", 100_000)


def test_a_finding_late_in_a_long_run_is_printed_once(cli):
    result = cli("check", "a.isal", a=LATE_FINDING)
    assert result.out.count("type-mismatch") == 1 and "(step 45,001, position 5)" in result.out
    assert "1 finding in 45,002 steps" in result.out and not result.err


def test_the_input_may_run_for_longer_than_a_case(cli):
    result = cli("check", "a.isal", a=f"; @test [2, 1] -> [0, 1]\n{LATE_FINDING[:-3]}")
    assert (result.out, result.err) == ("no findings in 45,008 steps, on 2 inputs\n", "")


def test_a_finding_beyond_the_budget_of_a_case_is_found_on_the_input(cli):
    # On the case's input the two nodes are strings, so Sc is right there.
    text = f'; @test ["", ""] -> ["", ""]\n{LATE_FINDING}'
    findings = json.loads(cli("check", "a.isal", "--json", a=text).out)["findings"]
    assert [(each["step"], each["input"]) for each in findings if each["position"] == 5] == [
        (45_001, [15000, 1])
    ]


def test_the_input_gets_no_more_than_a_case_if_a_case_runs_away(cli):
    result = cli("check", "a.isal", a=f"; @test [90000, 1] -> [0, 1]\n{LATE_FINDING}")
    assert result.err.count("stopped by the budget of 25,000 steps") == 2
    assert "no findings" in result.out and "1 failing case" in result.out


def test_the_input_stops_at_the_full_budget(cli):
    text = f"; @input [90000, 1]\n; @test [2, 1] -> [0, 1]\n{COUNTDOWN}"
    result = cli("check", "a.isal", a=text)
    assert result.err.count("stopped by") == 1 and "budget of 100,000 steps" in result.err


def test_a_given_budget_is_never_raised_and_fails_no_case_early(cli):
    text = f"; @test [9000, 1] -> [0, 1]\n{LATE_FINDING}"
    result = cli("check", "a.isal", "--max-steps", "21000", a=text)
    assert result.out == "no findings in 42,000 steps, on 2 inputs\n"
    assert result.err.count("budget of 21,000 steps") == 2


@pytest.mark.parametrize(("rounds", "printed"), [(30, ", 30 times)"), (6000, ")")])
def test_json_has_the_whole_count_even_if_the_text_could_not_wait(cli, rounds, printed):
    text = FINDING_IN_EACH_ROUND.format(rounds)
    assert f"(step 2, position 3{printed}" in cli("check", "a.isal", a=text).out
    (finding,) = json.loads(cli("check", "a.isal", "--json", a=text).out)["findings"]
    assert finding["times"] == rounds
