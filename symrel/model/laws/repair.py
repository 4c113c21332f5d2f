"""The laws of components that are repaired: as soon as they fail, or when a periodic test finds the failure."""

import math
from dataclasses import dataclass, replace

import numpy as np

from symrel.diagram.folds import Floats
from symrel.errors import InputError
from symrel.expression import WORKS
from symrel.model.laws.basic import Exponential
from symrel.model.laws.law import HazardLaw, Law, LongRun, as_row, at_each_time, decay, in_one_arithmetic, time_symbol
from symrel.model.numbers import Value, alike, anywhere, everywhere, is_endless, is_symbolic, is_sympy
from symrel.model.weights import Row


@dataclass(frozen=True, eq=False)
class Repaired(Law):
    """Works for its `life`, is down for a mean time `mttr`, and is then as new. An infinite `mttr` is no repair.

    It is down at the start with the probability `on_demand`, as in Open-PSA's GLM law. `mtbf` is the mean of the life
    where that was stated, since dividing twice would change its last digit.
    """

    life: Law
    mttr: Value
    on_demand: Value = 0
    mtbf: Value = None
    is_repaired = True

    def at(self, t: Value) -> Row:
        if is_endless(self.mttr):
            return self.without_repair().at(t)
        if not isinstance(self.life, Exponential):
            raise InputError(
                f"The availability of {self.owner} at a time needs a constant failure rate beside its repair time. "
                "Leave out the time for the long run, or the repair data for its survival."
            )
        if everywhere(self.mttr == 0):
            return Exponential(0).at(t)
        t, rate, mttr, on_demand = in_one_arithmetic(t, self.life.rate, self.mttr, self.on_demand)
        if anywhere(mttr == 0):
            raise InputError(f"The MTTR of {self.owner} must be above 0 in all of an array, or in none of it.")
        repair_rate = 1 / mttr
        both = rate + repair_rate
        settled, unsettled = decay(both * t)
        return as_row(
            rate / both * settled + on_demand * unsettled, repair_rate / both * settled + (1 - on_demand) * unsettled
        )

    def density(self, times: Floats) -> Floats:
        return self.without_repair().density(times)

    def data(self) -> dict[str, Value]:
        return self.life.data() | {"mttr": self.mttr} | ({"on_demand": self.on_demand} if self.on_demand != 0 else {})

    def long_run(self) -> LongRun:
        up, down = self.life.mean_life() if self.mtbf is None else self.mtbf, self.mttr
        if is_endless(up) or is_endless(down):
            return LongRun((0, 1) if is_endless(up) else (1, 0), 0)
        up, down = alike(up, down)
        cycle = up + down
        if not isinstance(cycle, np.ndarray):
            return LongRun((down / cycle, up / cycle), 1 / cycle)
        with np.errstate(invalid="ignore"):  # A rate of 0 in an array gives an infinite MTBF.
            return LongRun((down / cycle, np.where(up < math.inf, up / cycle, 1)), 1 / cycle)

    def probability(self) -> Row | None:
        return None if is_endless(self.mttr) else self.long_run().row

    def without_repair(self) -> Law:
        if self.on_demand == 0:
            return self.life
        from symrel.model.laws.distributions import SurvivalFunction

        return SurvivalFunction((1 - self.on_demand) * self.life.at(time_symbol())[WORKS], owner=self.owner)

    def with_rate_times(self, factor: Value) -> Law:
        mtbf = self.life.mean_life() if self.mtbf is None else self.mtbf
        if factor == 0 or is_endless(mtbf):
            mtbf = math.inf
        else:
            mtbf, divisor = alike(mtbf, factor)
            mtbf = mtbf / divisor
        on_demand = self.on_demand * factor
        return replace(self, life=self.life.with_rate_times(factor) or self.life, on_demand=on_demand, mtbf=mtbf)

    def in_floats(self) -> "Repaired":
        """The same law, with a long run in floats."""
        return replace(self, mttr=self.mttr if np.ndim(self.mttr) else float(self.mttr))

    def constant_rates(self) -> tuple[Value, Value] | None:
        return (self.life.rate, self.mttr) if isinstance(self.life, Exponential) and self.on_demand == 0 else None


@dataclass(frozen=True, eq=False)
class LifeUnderTests(HazardLaw):
    """The time to the first failure of a `PeriodicTest` whose tests have their own failure rate, or can break it."""

    rate: float
    interval: float
    first_test: float
    rate_in_test: float
    test_breaks: float
    test_length: float

    def cumulative_hazard(self, t: Value) -> Value:
        if is_symbolic(t):
            raise InputError("A periodic test needs a number for the time, and not a symbol.")
        t = np.asarray(t, np.float64)
        periods, rest = np.divmod(np.maximum(t - self.first_test, 0), self.interval)
        tests = periods + (t > self.first_test)
        in_tests = periods * self.test_length + np.minimum(rest, self.test_length)
        with np.errstate(all="ignore"):
            by_tests = np.where(tests > 0, -tests * np.log1p(-self.test_breaks), 0)
            return self.rate * (t - in_tests) + self.rate_in_test * in_tests + by_tests

    def hazard(self, times: Floats) -> Floats:
        in_test = (times > self.first_test) & ((times - self.first_test) % self.interval < self.test_length)
        return np.where(in_test, self.rate_in_test, self.rate)

    def data(self) -> dict[str, Value]:
        return {"rate": self.rate}


@dataclass(frozen=True, eq=False)
class PeriodicTest(Law):
    """A failure stays hidden until the next test, and its repair starts then. This is Open-PSA's periodic test."""

    rate: float
    interval: float
    first_test: float
    repair_rate: float = math.inf
    rate_in_test: float = 0
    test_breaks: float = 0  # The probability that a test makes it fail.
    test_length: float = 0
    available_in_test: bool = True
    test_finds: float = 1  # The probability that a test finds a failure.
    repair_fails: float = 0  # The probability that it is still down after a repair.

    is_repaired = True

    def __post_init__(self) -> None:
        if max(self.test_breaks, self.test_finds, self.repair_fails) > 1:
            raise InputError("The probability of an event in a periodic test is not in [0, 1].")
        if not self.interval or self.test_length > self.interval:
            raise InputError("The interval of a periodic test must be above 0, and no shorter than the test.")

    def at(self, t: Value) -> Row:
        return at_each_time(self._at, t, "A periodic test")

    def density(self, times: Floats) -> Floats:
        return self.without_repair().density(times)

    def data(self) -> dict[str, Value]:
        repair = {"mttr": 1 / self.repair_rate} if 0 < self.repair_rate < math.inf else {}
        return {"law": "periodic test", "rate": self.rate, "test_interval": self.interval, **repair}

    def without_repair(self) -> Law:
        if not self.test_breaks and (not self.test_length or self.rate_in_test == self.rate):
            return Exponential(self.rate)
        return LifeUnderTests(
            self.rate, self.interval, self.first_test, self.rate_in_test, self.test_breaks, self.test_length
        )

    def with_rate_times(self, factor: Value) -> Law:
        if is_sympy(factor) and not factor.is_number:
            raise InputError(f"A periodic test needs a number for a common cause's share, and not {factor}.")
        rate, in_test, breaks = (float(factor) * value for value in (self.rate, self.rate_in_test, self.test_breaks))
        return replace(self, rate=rate, rate_in_test=in_test, test_breaks=breaks)

    def _at(self, t: float) -> Row:
        if t <= self.first_test:
            return decay(self.rate * t)
        periods, rest = divmod(t - self.first_test, self.interval)
        if self.repair_rate == math.inf:
            return decay(self.rate * (rest or self.interval))
        # The states are: working, failed unseen, and under repair.
        test = self._testing(self.test_length)
        period = test @ self._waiting(self.interval - self.test_length)
        state = self._waiting(self.first_test)[0] @ np.linalg.matrix_power(period, int(periods))
        if rest > self.test_length:
            last = test @ self._waiting(rest - self.test_length)
        else:
            last = self._testing(rest)
            last[0] = last[0] if self.available_in_test else (0, 1, 0)
        works, failed, in_repair = state @ last
        return failed + in_repair, works

    def _waiting(self, time: float) -> Floats:
        """The probabilities of moving between the states in a time between two tests."""
        fails, lasts = decay(self.rate * time)
        repaired, unrepaired = decay(self.repair_rate * time)
        slower, gap = min(self.rate, self.repair_rate), abs(self.rate - self.repair_rate)
        # The repair ends at some moment, and no failure follows it.
        back = self.repair_rate * math.exp(-slower * time) * (-math.expm1(-gap * time) / gap if gap else time)
        back *= 1 - self.repair_fails
        return np.array([[lasts, fails, 0], [0, 1, 0], [back, max(repaired - back, 0), unrepaired]])

    def _testing(self, time: float) -> Floats:
        """The same for a time from the start of a test."""
        fails, lasts = decay(self.rate_in_test * time)
        down, found = self.test_breaks + (1 - self.test_breaks) * fails, self.test_finds
        working = [(1 - self.test_breaks) * lasts, down * (1 - found), down * found]
        return np.array([working, [0, 1 - found, found], self._waiting(time)[2]])
