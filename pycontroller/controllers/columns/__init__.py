"""The parts of `cg`. Flows go by their place among the candidates that have a legal width."""
