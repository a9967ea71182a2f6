"""The two-pion channel through the ρ, by unitarity: a model with fitted inputs."""
