"""The parts that solve the cases of published papers."""
