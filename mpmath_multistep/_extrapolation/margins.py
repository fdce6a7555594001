"""The margins, in bits and in members, that every route keeps."""

#: Bits by which we aim to beat the tolerance. They absorb a sum somewhat smaller than its terms,
#: and a poor estimate of the error.
MARGIN_BITS = 16

#: Bits of the terms beyond the accuracy wanted, for rounding in long sums and in the table.
GUARD_BITS = 48

#: The error must end this many bits below the terms. Estimates also agree, and mean nothing,
#: when tiny terms add up slowly.
ACCELERATION_BITS = 16

#: The fewest members on which a value rests.
SHORT_WINDOW = 8
#: Terms that fall more slowly than this power may really be like 1/(n·log² n).
CREEPING_EXPONENT = -1.45
#: A limit that is still 0 at n = 2^(2048 + prec) is reported as 0, as is a sum that cancels by as
#: many bits.
ZERO_BITS = 2048
#: Up to so many bits, a term takes hardly longer than at the lowest precision.
SHORT_BITS = 512
