"""The margins, in bits and in members, that every route keeps."""

#: Bits by which we aim to beat the tolerance. They absorb a sum somewhat smaller than its terms,
#: and a poor estimate of the error.
MARGIN_BITS = 16

#: Bits of the terms beyond the accuracy wanted, for rounding in long sums and in the table.
GUARD_BITS = 48

#: The error must end this many bits below the terms. Estimates also agree, and mean nothing,
#: when tiny terms add up slowly.
ACCELERATION_BITS = 16

#: The fewest members on which a value rests; and the fewest where each is inexact or dear.
SHORTEST_WINDOW = 20
SHORT_WINDOW = 8

#: The members are followed at least to n = 2^256, so that a late change shows.
LEAST_DOUBLINGS = 256

#: A limit that is still 0 at n = 2^(2048 + prec) is reported as 0, as is a sum that cancels by as
#: many bits.
ZERO_BITS = 2048
