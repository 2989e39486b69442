"""Code that several energy models use."""
