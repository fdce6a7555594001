"""The user's function as a series, at the precision that it takes and with the noise that it has.

Only here is it known why a term is inexact: cancellation, which more bits mend, or floats and
stored values, which they do not.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property, partial
from typing import NoReturn

from .._core.estimate import Cause, Stop
from .._core.numbers import INF, Number, mantissa_bits, size, size_of_sum, whole_steps
from .._core.options import Options
from .._input.reading import DOUBLE_BITS
from .cost import HUGE_INDEX
from .failures import unless_it_fails
from .floats import LITERAL_BITS, is_float_zero
from .function import FIRST_TERMS, Function, InfiniteTerm, Restart
from .noise import (
    FIRST_SMOOTH,
    HARMLESS_BITS,
    LEVEL_BITS,
    SOUGHT,
    WINDOW,
    NoiseMeter,
    NoiseProfile,
    levelled,
    noise_levels,
)
from .precision import CHECK_BITS, Precision, probing
from .series import LEADING_ONLY, Series
from .source import Source
from .uncertainty import COMPUTED_SLACK, SINGLE_BITS

#: No term is evaluated with fewer bits than this, however small it is.
LEAST_PREC = 256
#: Terms get so many further bits, which often spare a second evaluation, while their precision
#: stays below ``LEAST_PREC``, where that costs next to nothing.
HEADROOM_BITS = 80
#: The most bits added to see whether a term has collapsed, as (1 + 2^−k)^(2^k) does to 1.
COLLAPSE_BITS = 4096
#: Bits that an ordinary term may lose without our raising the precision.
TERM_SLACK = 16
#: A function that stores its values shows that here. One of them may be short by chance.
ASKED_AGAIN = range(FIRST_TERMS - 3, FIRST_TERMS)
#: Seeking noise takes some hundred terms, which a smaller maxterms has no room for.
NOISE_BUDGET = 256
#: A function that loses more bits than this for each bit of its index cancels exponentially.
STEEPEST_LOSS = 48


class Terms(Function, Series):
    """Any method may raise ``Restart``, after which ``work_at`` begins the work again."""

    def __init__(self, source: Source, options: Options) -> None:
        super().__init__(source, options)
        self.prec = self._wanted = options.prec
        #: The size of the largest error that a check has seen at this precision.
        self.rounding = -INF
        #: Bits of ``prec`` that go to cancellation inside the function.
        self.cancelled = source.index_bits
        self.can_rise = True
        #: Some term was sampled at a low precision, at which the function may have collapsed.
        self.used_low_precision = False
        #: The farthest term that went into a sum since the last review, and its bits.
        self._unchecked = -1, 0.0
        self._noise_sought: set[int] = set()
        self._profiles: dict[Precision, NoiseProfile] = {}

    def work_at(self, bits: int, headroom: int = HEADROOM_BITS) -> None:
        """Evaluate terms that are good to at least ``bits`` from now on."""
        extra = max(self.cancelled, min(headroom, LEAST_PREC - bits))
        self.prec = min(max(bits + extra, self.options.workprec), self.options.maxprec)
        self._wanted, self.rounding = bits, -INF
        self._clear_cache()

    @property
    def bits(self) -> float:
        return self.prec - self.cancelled

    @property
    def most_bits(self) -> float:
        return self.precision.bits if self.precision else INF

    @property
    def tolerance(self) -> float:
        return self.options.tolerance(-INF, self.exponent or 0)

    @property
    def cheap_reach(self) -> float:
        return self._clock.cheap_reach

    @property
    def is_cheap_far_out(self) -> bool:
        return self._clock.farthest >= HUGE_INDEX and not self.is_expensive

    @property
    def reach(self) -> float:
        works_to = (
            max((n for n in self._seen if n < self._fails_at), default=0)
            if self._fails_at < INF
            else INF
        )
        return min(self._clock.reach, works_to, self._end)

    @property
    def room(self) -> int:
        room = self.budget
        if 4 * len(self._seen) > room:  # else the samples hardly count
            while (fitting := self.budget - sum(n >= room for n in self._seen)) < room:
                room = fitting
        else:
            room -= len(self._seen)
        return int(min(room, self.reach + 1))

    @property
    def breaks(self) -> Sequence[int]:
        return [*self.source.breaks, *self._poles]

    @property
    def has_endless_breaks(self) -> bool:
        return self.source.has_endless_breaks

    @property
    def origin(self) -> int:
        return self.source.start * self.source.step

    def terms(self, positions: Sequence[int], bits: float = 0, spare: float = 0) -> list[Number]:
        if not positions:
            return []
        prec = self.prec
        if bits > prec - self.cancelled and not self.precision:
            prec += whole_steps(bits + self.cancelled - prec)
        if spare == LEADING_ONLY:
            if prec > 2 * LEAST_PREC and self._may_spare():
                self.used_low_precision = True
                prec = max(LEAST_PREC + whole_steps(bits), self.options.workprec)
        elif spare > LEAST_PREC and (values := self._with_fewer_bits(positions, prec, spare)):
            return values
        values = self._values(positions, prec)
        if positions[-1] >= self._unchecked[0] and not probing.get():
            self._unchecked = positions[-1], bits
        return values

    def _with_fewer_bits(self, positions: Sequence[int], prec: int, spare: float) -> list[Number]:
        """Small terms, unless the last two show that the function cancels by what they spare."""
        lower = int(max(prec - spare, LEAST_PREC, self.options.workprec))
        if not self._may_spare():
            return []
        values = self._values(positions, lower)
        floor = max(map(size, values)) - lower + TERM_SLACK
        pairs = zip(values[-2:], self._values(positions[-2:], prec), strict=True)
        self.follows_prec = all(size(x - full) <= floor for x, full in pairs)
        return values if self.follows_prec else []

    def _may_spare(self) -> bool:
        return (
            not (self.precision or self.cancelled or self.source.is_logarithm) and self.follows_prec
        )

    def distrust_low_precision(self) -> None:
        """Restart without samples at a low precision, if there have been any."""
        if self.used_low_precision:
            self.used_low_precision = self.follows_prec = False
            self._restart()

    @cached_property
    def follows_prec(self) -> bool:
        """Whether the function may be asked for fewer bits: one that stores its values must not."""
        self.ctx.prec = prec = max(LEAST_PREC, self.options.workprec)
        values = (unless_it_fails(partial(self.source.function, n)) for n in ASKED_AGAIN)
        own = self.ctx.mpf, self.ctx.mpc
        return all(
            isinstance(x, Fraction) or (isinstance(x, own) and mantissa_bits(x) <= prec)
            for x in values
        )

    # Noise

    def noise(self, positions: Sequence[int]) -> list[float]:
        if self.precision is None:
            return [-INF] * len(positions)
        if self.source.is_logarithm:
            return [self.relative_noise(n) for n in positions]
        sizes = [*map(size, self.terms(positions))]
        last = max((n for n, s in zip(positions, sizes, strict=True) if s > -INF), default=0)
        if len(positions) > 2 and (share := self.relative_noise(last)) == self.relative_noise(0):
            return [s + share for s in sizes]  # the usual case
        pairs = zip(positions, sizes, strict=True)
        return [s + self.relative_noise(n) if s > -INF else s for n, s in pairs]

    def noise_of_total(self, positions: range) -> float:
        if self.precision is None:
            return -INF
        noise = self.noise(positions)
        if self.source.is_logarithm:  # every factor adds as much, so chance evens them out
            return size_of_sum(2 * s for s in noise) / 2 + 1
        return size_of_sum(noise)

    def relative_noise(self, n: int) -> float:
        """The size of the noise in value n, as a share of that value."""
        if (known := self.precision) is None:
            return -INF
        if known.cause not in (Cause.DOUBLES, Cause.FIXED_PRECISION):
            return COMPUTED_SLACK - known.bits
        if (profile := self._profiles.get(known)) is None:
            profile = self._profiles[known] = NoiseProfile(known.bits, self._measured)
        if (bits := profile.at(n)) < LITERAL_BITS / 2 and n >= FIRST_TERMS:
            raise Stop(known.cause)
        return COMPUTED_SLACK - bits

    def measure_noise(self, n: int) -> None:
        """Restart if inexact terms are noisier at position n than their profile has it."""
        if self.precision:
            self.relative_noise(0)
            if (profile := self._profiles.get(self.precision)) and profile.corrected_at(n):
                self._restart()

    def _measured(self, n: int) -> float | None:
        if not self.precision or (self.is_expensive and n > self._clock.farthest):
            return None
        with self.ctx.workprec(self.ctx.prec):
            return self._meter.near(int(min(n, self.source.length - 1)), self.precision)

    @cached_property
    def _meter(self) -> NoiseMeter:
        return NoiseMeter(self.source, self.options)

    def review_floats(self, floor: float) -> None:
        """Restart with less precise terms, if floats have put errors above ``floor`` into them."""
        use, known = self._floats, self.precision
        if known and (known.cause is not Cause.DOUBLES or not use.made):
            return
        suspects = sorted((use.suspects() or set(use.made if known else ())) - use.cleared)
        sizes = {n: size(x[0]) for n in suspects if (x := self.sample([n]))}
        if not sizes:
            return
        n = suspects[0] if self.source.are_members else max(sizes, key=sizes.__getitem__)
        if sizes.get(n, INF) - DOUBLE_BITS + LITERAL_BITS < floor and not self.source.is_logarithm:
            return
        use.cleared.update(suspects)
        if n in use.made:
            bits = self._meter.between_integers(n, use.made[n]) or DOUBLE_BITS
        else:
            levels = self._meter.at_integers(n)
            bits = INF if levels and levels[1] > HARMLESS_BITS else DOUBLE_BITS
        if bits < INF:
            # Within the scatter of a measurement, the bits are those of a double.
            bits = (
                SINGLE_BITS
                if use.singles()
                else bits
                if bits > DOUBLE_BITS + LEVEL_BITS
                else DOUBLE_BITS
            )
            rounds = use.made.get(n, False)
            if not known or bits < known.bits or rounds > known.rounds_argument:
                self._restart_with(Precision(min(bits, self.most_bits), Cause.DOUBLES, rounds))

    def seek_noise_in_sum(self) -> None:
        """Noise would stall a transformation, but nothing in a direct sum shows it."""
        if self.precision or self.options.bits <= DOUBLE_BITS:
            return
        known = self.first_known()
        if len(known) >= 2 * WINDOW and all(latest := known[len(known) // 2 :][:WINDOW]):
            with self.ctx.workprec(LEAST_PREC):
                bits = levelled(noise_levels(self.ctx, latest, are_ratios=True))
            if bits and DOUBLE_BITS - TERM_SLACK < bits < self.options.bits + TERM_SLACK:
                self.seek_noise([FIRST_SMOOTH])

    def seek_noise(self, positions: Iterable[int] = SOUGHT) -> None:
        """Restart with less precise terms, if they show noise that nothing else has explained."""
        for n in positions:
            is_new = n.bit_length() // 4 not in self._noise_sought and not self.precision
            if is_new and FIRST_SMOOTH <= n <= self._clock.cheap_to and self.budget > NOISE_BUDGET:
                self._noise_sought.add(n.bit_length() // 4)
                if found := self._meter.unresponsive(n):
                    self._restart_with(found)

    # Cancellation

    def check(self, positions: Iterable[int], floor: float, bits: float = 0) -> None:
        """Restart at a higher precision if the error at these positions is much above ``floor``."""
        if self.precision:
            return
        positions = sorted(positions)
        values = self.terms(positions, bits)
        extra = self._collapse_bits() if self.cancelled else CHECK_BITS
        precise = self.terms(positions, max(bits, self.bits) + extra)
        errors = [size(y - x) for x, y in zip(values, precise, strict=True)]
        if (error := max(errors, default=-INF)) > floor + TERM_SLACK and self.can_rise:
            self._restart_if_unrepeatable(positions[errors.index(error)], bits, floor + TERM_SLACK)
            self._allow_for_loss(error - floor)
        self.rounding, self._unchecked = max(self.rounding, error), (-1, 0)

    def check_first(self, count: int = FIRST_TERMS) -> None:
        """Check the first terms, before any work rests on them."""
        count = min(count, self.room)
        try:
            sizes = [*map(size, self.terms(range(count)))]
        except Stop:
            if not (sizes := [*map(size, self.first_known())]):
                raise
        if (top := max(sizes)) == -INF and self.can_rise and not self.precision:
            bits = min(self.bits + COLLAPSE_BITS, self.options.maxprec)
            if any(self.terms(range(min(3, count)), bits)):  # cancellation has made them zero
                self._allow_for_loss(self.prec)
        self.review_floats(top - self._wanted)
        self.check({0, sizes.index(top)}, top - self._wanted)

    def review(self, scale: float, floor: float) -> None:
        """Check the terms that have gone into a sum of this ``scale``, wanted down to ``floor``."""
        self.review_floats(floor)
        if (n := self._unchecked[0]) >= 0 and not self.precision and n <= self.reach:
            bits = self._unchecked[1]
            height = max(scale - math.log2(n + 1), size(self.term(n, bits)))
            self.check([n], height - max(bits, self._wanted), bits)

    def verify(self, n: int, before: int, floor: float) -> bool:
        self.review_floats(floor)
        if not (found := self.sample([n])):
            return True
        if self.precision:
            if self.source.are_members and not found[0] and any(self.sample([before]) or ()):
                self._end_after(before, self.precision.cause)  # a float has underflowed
            self.measure_noise(n)
            return True
        rough = self.sample([n], spare=LEADING_ONLY) if self.used_low_precision else None
        if rough and size(rough[0] - found[0]) > size(found[0]) - DOUBLE_BITS:
            self.distrust_low_precision()
        if not (precise := self.sample([n], self.bits + self._collapse_bits())):
            return True
        if (error := size(precise[0] - found[0])) > floor:
            self._restart_if_unrepeatable(n, 0, floor)
            if self._bits_per_index_bit >= STEEPEST_LOSS:
                self._end_after(before, Cause.FAR_TERMS)
            self._near, self._bits_per_index_bit = FIRST_TERMS, 2 * self._bits_per_index_bit
            self._restart()
        if self.source.are_members:
            self.seek_noise([before])
        return error <= size(found[0]) - TERM_SLACK

    def _end_after(self, n: int, cause: Cause) -> NoReturn:
        self._end, self._end_cause = n, cause
        self._restart()

    def _restart_if_unrepeatable(self, n: int, bits: float, floor: float) -> None:
        """Restart with less precise terms, if term n changes when it is merely evaluated again."""
        value = self.term(n, bits)
        self._clear_cache()
        if (scatter := size(self.term(n, bits) - value)) > floor:
            scatter = max(scatter, size(self.term(n, self.bits + CHECK_BITS) - value))
            self._restart_with(Precision(max(1, size(value) - scatter - 2), Cause.UNREPEATABLE))

    def _collapse_bits(self) -> int:
        """Extra bits with which the latest term recovers, if it has collapsed."""
        room = self.options.maxprec + CHECK_BITS - self.ctx.prec
        return int(min(3 * self.ctx.prec, COLLAPSE_BITS, room))

    def _allow_for_loss(self, bits: float) -> NoReturn:
        self.can_rise = self.prec < self.options.maxprec
        self.cancelled += max(self.cancelled, CHECK_BITS, math.ceil(min(bits, self.prec)))
        self._restart()

    def _diagnose(self, error: Exception, n: int, prec: int) -> None:
        if isinstance(error, ZeroDivisionError) and self.can_rise and not probing.get():
            more = prec + self._collapse_bits()
            if not self.precision and unless_it_fails(lambda: self._again(n, more)) is not None:
                self._allow_for_loss(self.prec)
        super()._diagnose(error, n, prec)

    def has_underflowed(self, floor: float) -> bool:
        """Whether the terms drop to zeros that were computed in floats, while they still matter."""
        if self.is_exact and self.exponent is not None:  # exact terms, and not all zero
            return False
        known = self.known()
        present = sorted(n for n, x in known.items() if x)
        end = max(present, default=-1)
        zeros = sorted(n for n in known if n > end)
        if len(zeros) < 2 or not present:
            return len(zeros) > 1 and is_float_zero(self.source.function, zeros[-2:])
        n, (before, last) = present[-1], (size(known[i]) for i in (present[-2:][0], present[-1]))
        # As many terms may have been lost as came before. Factors that round to 1 count as noise.
        lost = 0 if self.source.is_logarithm else math.log2(n + 1)
        is_abrupt = n >= FIRST_TERMS and last > max(floor - lost, before - LEVEL_BITS)
        return is_abrupt and not self.is_exact and is_float_zero(self.source.function, zeros[:2])


def with_float_precision(source: Source, options: Options) -> Source:
    """``source`` with the precision that floats leave in its first terms, for several readers."""
    terms = Terms(source, options._replace(has_maxterms=True))
    while True:
        terms.work_at(options.prec)
        try:
            terms.terms(range(min(FIRST_TERMS, options.maxterms)))
            terms.review_floats(-INF)
        except Restart:
            continue
        except (Stop, InfiniteTerm):  # the summation meets these itself
            pass
        return source._replace(precision=terms.precision)
