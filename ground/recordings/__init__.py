"""The flight receiver on users' recordings: readers, a front end, the search and the counts."""
