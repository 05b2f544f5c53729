"""What the truth and the ground may share: constants, epochs, frames, vectors and errors."""
