"""The ground's own models of motion, light time and measurement, with their partials."""
