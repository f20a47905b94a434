"""What solving and compression both ask of a model: tighter domains, substitutions, conflicts and a point."""
