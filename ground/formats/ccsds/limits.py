"""The most that a message may hold. Ten hours of tracking are 4,000 lines, or 72,000 at 1 s."""

MOST_LINES = 2_000_000
MOST_ELEMENTS = 3 * MOST_LINES  # a record in XML is three
LONGEST_VALUE = 10_000  # characters; the standards allow 254 on a line
DEEPEST_XML = 32  # the standards need 7
