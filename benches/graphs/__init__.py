"""The graph globals against Chuffed."""
