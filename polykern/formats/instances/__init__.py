"""Instances of the weighted problems in the layouts of their benchmark libraries; see docs/instances.md."""
