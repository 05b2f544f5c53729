"""The flight receiver on users' recordings: a front end, the search and the counts."""
