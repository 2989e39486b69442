"""What covers the ground: roughness, land cover, forest and buildings."""
