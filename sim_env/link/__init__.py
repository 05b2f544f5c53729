"""The radio link: its light time, its power, the ionosphere, and the counts that result."""
