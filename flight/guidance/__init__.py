"""Where the vehicle is bound, and the burn that takes it to the target."""
