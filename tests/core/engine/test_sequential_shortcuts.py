"""Each way in which the sequential engine saves work must leave every table as it was."""

from typing import ClassVar

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import polewright
from polewright import Actions, DecayModel
from polewright.arrays import few_positions
from polewright.builtin.policies import InspectReplace
from polewright.engine.sequential import run, stand_ins, tasks
from tests.studies import MIAMI, NEUTRAL, SYNTHETIC, forecast

SEQUENTIAL = {"study.engine": "sequential", "study.years": [2026, 2048], "materials.timber.decay.retention": 0}
FEW_ROWS = SEQUENTIAL | {"fleet.poles": 6000, "fleet.ages": [18, 20], "study.replicates": 3}
STORMS = pytest.mark.parametrize("storms", ["shared", "independent"])
CAUSES = {"trees": {"share": 0.1}, "ice": {"thickness": "1 in", "gust": "50 mph"}, "other": {"rate": "0.1%"}}
UNCERTAIN = {"years": [2020, 2050], "wind": ["-16%", "-1%", "14%"], "rainfall": ["-14%", "-6%", "3%"]}
VARIANTS = {
    "kept strength": {},
    "redrawn strength": {"study.strength": "redrawn"},
    "scatter on strength": {"materials.timber.decay.scatter": "strength"},
    "an uncertain climate": {"climate.scenario": "s", "climate.scenarios.s": UNCERTAIN},
    "a past and every cause": {
        "fleet.history": {"interval": 10, "threshold": 0.7},
        "fragility.direction": "varying",
        "fragility.causes": CAUSES,
    },
    "weaker successors": {"fleet.defaults.class": "2", "policy.replace_with": {"material": "steel", "class": "7"}},
    "treatment": {"policy.also": [{"model": "treatment"}]},
    "imperfect inspection": {"policy.also": [{"model": "imperfect-inspection", "false_reject": "2%"}]},
}


def unscreened(monkeypatch):
    monkeypatch.setattr(tasks, "only_weakens", lambda fleet: False)


@pytest.fixture
def runs(monkeypatch):
    """For each run that starts, whether it has stand-ins. They are used for any fleet."""
    monkeypatch.setattr(stand_ins, "FEWEST_POLES_A_KIND", 1)
    started, through_the_years = [], run._Run.through_the_years

    def noted(self):
        started.append(bool(self.screen and self.screen._stand_ins))
        return through_the_years(self)

    monkeypatch.setattr(run._Run, "through_the_years", noted)
    return started


@STORMS
@pytest.mark.parametrize("variant", VARIANTS)
def test_stand_ins_change_no_result(monkeypatch, runs, storms, variant):
    settings = FEW_ROWS | VARIANTS[variant] | {"study.storms": storms}
    _, screened = forecast(MIAMI, settings)
    assert runs == [True]
    assert min(screened["failures"].sum(), screened["condemned"].sum()) > 20
    unscreened(monkeypatch)
    assert screened.equals(forecast(MIAMI, settings)[1])


@STORMS
def test_stand_ins_keep_to_readings_known_rejects_and_poles_yet_to_be_set(monkeypatch, runs, storms):
    poles = pl.DataFrame(
        {
            "id": list("abcdef"),
            "install_year": [1990, 2015, 1960, 1985, 2031, 2000],
            "remaining_strength": [0.8, 0.7, 1.0, 0.4, None, None],
            "inspection_year": [2022, 2025, 2019, 2024, None, None],
        }
    )
    settings = SEQUENTIAL | {"study.storms": storms, "study.replicates": 800}
    _, screened = forecast(MIAMI, settings, poles)
    assert runs == [True]
    assert screened["condemned"][0] >= 1
    assert screened["poles"].unique().sort().to_list() == [5, 6]
    unscreened(monkeypatch)
    assert screened.equals(forecast(MIAMI, settings, poles)[1])


def test_a_climate_that_stops_decay_hides_no_reject_from_before(monkeypatch):
    """At 5 °C and below `wang` has no decay, so by the window's end these poles are as new again."""
    settings = {"study.engine": "sequential", "study.replicates": 2, "study.years": [2026, 2059]}
    settings |= {"fleet.poles": 2000, "fleet.ages": 3, "policy": {"model": "inspect-replace"}}
    settings |= {"climate.scenario": "s", "climate.scenarios.s": {"years": [2035, 2036], "temperature": "-8 degC"}}
    _, as_shipped = forecast("ireland/dublin", settings)
    unscreened(monkeypatch)
    _, in_full = forecast("ireland/dublin", settings)
    assert in_full["condemned"].sum() > 0
    assert as_shipped.equals(in_full)


class Backwards(DecayModel):
    """Its low quantiles decay fastest, which the interface forbids."""

    name: ClassVar[str] = "acme-backwards"

    def remaining_strength(self, poles, exposure, quantile):
        return np.exp(-0.002 * exposure.years / quantile)


def test_a_model_that_is_stronger_at_a_higher_quantile_gets_no_stand_ins(monkeypatch, runs):
    settings = {"study.engine": "sequential", "study.replicates": 5, "policy.model": "inspect-replace"}
    settings |= {"materials.generic.decay.model": Backwards.name}

    def yearly():
        return polewright.load(NEUTRAL, settings=settings, plugins=[Backwards]).forecast().tables["yearly"]

    screened = yearly()
    assert runs == [True, False]
    unscreened(monkeypatch)
    assert screened.equals(yearly())


def test_no_pole_is_worse_than_the_stand_in_for_its_bin():
    rng = np.random.default_rng(0)
    quantile = np.concatenate([rng.random(10_000), 1 - np.geomspace(1e-12, 1 - 1e-12, 10_000)])
    assert (stand_ins._fastest_decay(stand_ins._decay_bin(quantile)) >= quantile).all()
    deviate = rng.uniform(-9, 9, 10_000)
    assert (stand_ins._weakest_deviate(stand_ins._strength_bin(deviate)) <= deviate).all()


class AlsoByAge(InspectReplace):
    name: ClassVar[str] = "acme-also-by-age"

    def act(self, state, measured):
        return Actions(condemn=measured < self.threshold, replace=state.age >= 10)


def test_a_policy_that_does_more_than_the_one_it_extends_is_asked_about_every_pole():
    settings = {"study.engine": "sequential", "study.replicates": 2, "policy.model": AlsoByAge.name}
    settings |= {"fragility.median": "200 m/s"}
    yearly = polewright.load(NEUTRAL, settings=settings, plugins=[AlsoByAge]).forecast().tables["yearly"]
    assert yearly.filter(pl.col("replaced") > 0).select("year", "replaced").rows() == [(2036, 1000), (2046, 1000)]


@STORMS
@pytest.mark.parametrize("poles", [None, SYNTHETIC], ids=["notional", "inventory"])
@pytest.mark.parametrize("variant", ["redrawn strength", "an uncertain climate", "a past and every cause"])
def test_blocks_give_together_what_they_give_apart(monkeypatch, storms, poles, variant):
    settings = SEQUENTIAL | VARIANTS[variant] | {"study.storms": storms, "study.replicates": 2}
    settings |= {"study.years": [2026, 2035]} | ({} if poles else {"fleet.poles": 1003})
    study = polewright.load(MIAMI, poles, settings=settings)
    monkeypatch.setattr(tasks, "BLOCK", int(study.inventory["count"].sum() / 5.5))  # six: a task of four, and of two
    together = study.forecast().tables
    monkeypatch.setattr(tasks, "BLOCKS_A_TASK", 1)
    for name, apart in polewright.load(MIAMI, poles, settings=settings).forecast().tables.items():
        assert_frame_equal(together[name], apart, rel_tol=1e-12, abs_tol=1e-12)


def test_a_row_that_ends_half_way_through_a_pole_rounds_as_it_does_in_a_block_alone(monkeypatch):
    """These 120 rows of 41.675 poles end at 833.5 and 2,500.5, give or take the rounding of their sum."""
    settings = {"study.engine": "sequential", "study.replicates": 1, "study.years": [2026, 2026]}
    settings |= {"study.strength": "redrawn", "fleet.poles": 5001, "fleet.ages": [27, 31]}
    monkeypatch.setattr(tasks, "BLOCK", 1000)
    together = polewright.load("australia/brisbane", settings=settings).forecast().tables["vulnerability"]
    monkeypatch.setattr(tasks, "BLOCKS_A_TASK", 1)
    apart = polewright.load("australia/brisbane", settings=settings).forecast().tables["vulnerability"]
    assert_frame_equal(together, apart, rel_tol=1e-12, abs_tol=1e-12)


@pytest.mark.parametrize("variant", ["kept strength", "a past and every cause"])
@pytest.mark.parametrize("ages", [20, [1, 90]], ids=["stand-ins", "own bounds"])
def test_spare_cores_change_no_result(variant, ages):
    settings = SEQUENTIAL | VARIANTS[variant] | {"study.storms": "independent", "study.replicates": 1}
    settings |= {"fleet.poles": 150_000, "fleet.ages": ages}
    alone, helped = (polewright.run(MIAMI, settings=settings, workers=count).yearly for count in (1, 3))
    assert alone.equals(helped)


@pytest.mark.parametrize("length", [0, 1, 7, 8, 9, 1003])
@pytest.mark.parametrize("share", [0, 0.02, 0.5, 1])
def test_few_positions_are_those_that_numpy_finds(length, share):
    flags = np.random.default_rng(length).random(length) < share
    assert few_positions(flags).tolist() == np.flatnonzero(flags).tolist()
