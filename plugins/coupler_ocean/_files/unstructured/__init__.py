"""Reads ocean models on meshes of triangles and other polygons, onto the nodes of triangles."""
