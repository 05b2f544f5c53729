"""The forces on both craft, the relay's ephemeris, and the steps that propagate them."""
