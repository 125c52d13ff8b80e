"""Attributes, units and checks: from any DiGraph to one immutable Network."""
