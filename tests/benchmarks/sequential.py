"""The sequential engine against a plain NumPy loop over years, and two workers against one."""

import statistics
import tempfile
from pathlib import Path

import numpy as np

import polewright
from tests.benchmarks import Timing, command, timed

POLES, FIRST, LAST, INTERVAL, THRESHOLD = 1_000_000, 2018, 2050, 12, 0.75
MEDIAN, DISPERSION, MEAN_GUST, GUST_COV, RATE_FACTOR, WARMING, DRYING = 62.0, 0.13, 32.0, 0.12, 0.35, 1.5, -0.07
STUDY = {
    "study": {"years": [FIRST, LAST], "engine": "sequential", "replicates": 1, "storms": "independent"},
    "fleet": {
        "poles": POLES,
        "install_year": FIRST - 1,
        "defaults": {"length": "11 m", "diameter": ["236 mm", "295 mm"]},
    },
    "materials": {"timber": {"decay": {"model": "wang", "durability_class": 2, "rate_factor": RATE_FACTOR}}},
    "climate": {
        "temperature": "9.6 degC",
        "rainfall": "747 mm",
        "scenario": "warmer",
        "scenarios": {
            "warmer": {"years": [FIRST, LAST], "temperature": f"{WARMING} degC", "rainfall": f"{100 * DRYING}%"}
        },
    },
    "hazard": {"model": "gumbel", "mean": f"{MEAN_GUST} m/s", "cov": GUST_COV},
    "fragility": {"model": "lognormal", "median": f"{MEDIAN} m/s", "dispersion": DISPERSION},
    "policy": {"model": "inspect-replace", "interval": INTERVAL, "threshold": THRESHOLD},
    "costs": {"corrective": 1},
}


def plain_loop(seed: int = 0) -> dict[str, int]:
    """The same job as anyone would first write it: whole-fleet arrays, one year at a time."""
    rng = np.random.default_rng(seed)
    variance, scale = np.log1p(0.9**2), MEAN_GUST * GUST_COV * np.sqrt(6) / np.pi

    def new(count):
        return rng.lognormal(-variance / 2, np.sqrt(variance), count), rng.lognormal(np.log(MEDIAN), DISPERSION, count)

    diameter, turn = rng.uniform(236, 295, POLES), np.arange(POLES) % INTERVAL
    installed, (pace, failure_wind) = np.full(POLES, FIRST - 1), new(POLES)
    totals = {"failures": 0, "condemned": 0}
    ramp = np.maximum(np.arange(FIRST - 1, LAST + 1) - FIRST, 0) / (LAST - FIRST)
    for year in range(FIRST, LAST + 1):
        lived = np.array([ramp[start : year - FIRST + 2].mean() for start in range(year - FIRST + 2)])
        wet, warm = 10 * (1 - np.exp(-0.001 * (747 * (1 + DRYING * lived) - 250))), 0.2 * (9.6 + WARMING * lived) - 1
        rate = (0.48 * RATE_FACTOR * wet**0.3 * warm**0.2)[installed - (FIRST - 1)] * pace
        depth = rate * np.maximum(year - installed - 5.5 * rate**-0.95, 0)
        strength = np.maximum(1 - 2 * depth / diameter, 0) ** 3
        wind = rng.gumbel(MEAN_GUST - np.euler_gamma * scale, scale, POLES)
        for name in ("condemned", "failures"):
            if name == "condemned":
                gone = np.flatnonzero((turn == (year - FIRST) % INTERVAL) & (strength < THRESHOLD))
            else:
                gone = np.flatnonzero(wind > failure_wind * np.sqrt(strength))
            totals[name] += len(gone)
            installed[gone], strength[gone] = year, 1
            pace[gone], failure_wind[gone] = new(len(gone))
    return totals


def engine():
    return polewright.load(STUDY).forecast().values


def timings():
    yield two_workers_against_one()  # first, since a child's peak memory starts from its parent's
    yield against_the_plain_loop()


def against_the_plain_loop():
    # In turns, so that a slow spell of the machine falls on both.
    turns = [(timed(engine, repeats=3), timed(plain_loop, repeats=1)) for _ in range(7)]
    seconds, baseline = (statistics.median(turn[side][0] for turn in turns) for side in (0, 1))
    (_, ours), (_, theirs) = turns[0]
    gap = max(abs(ours[name] - count) / np.sqrt(2 * count) for name, count in theirs.items())
    assert gap < 4, (ours, theirs)
    job = "Sequential engine: a million poles, 33 years, `wang` and inspection"
    return Timing(job, seconds, "plain NumPy loop over years", baseline, f"within {gap:.1f} standard errors")


def two_workers_against_one():
    with tempfile.TemporaryDirectory() as folder:
        study = ["run", "ireland/dublin", "--set=fleet.poles=1000000", "--set=study.years=[2018, 2050]"]
        study += ["--set=study.engine=sequential", "--set=study.replicates=60", "--set=climate.scenario=rcp8.5"]
        (one, _), (two, peak) = (
            command(*study, "--workers", n, "--out", Path(folder, str(n)), repeats=1) for n in (1, 2)
        )
        assert Path(folder, "1", "yearly.csv").read_bytes() == Path(folder, "2", "yearly.csv").read_bytes()
    job = "Sequential engine: a million poles, 33 years, 60 replicates, two workers, whole process"
    return Timing(job, two, "one worker", one, "identical tables", peak)
