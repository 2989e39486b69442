"""What several energy models use."""
