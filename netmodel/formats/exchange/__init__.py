"""The formats in which graph programs exchange data: GraphML, GEXF, GML and JSON.

Each has one file, with `read` and `write`. Start at `node_link`, the simplest.
"""
