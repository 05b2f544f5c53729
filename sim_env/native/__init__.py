"""The world's hot loop, in double-precision C."""
