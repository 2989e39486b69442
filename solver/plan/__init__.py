"""From a case to a plan: read its files, derive what it leaves open, refuse what cannot run."""
