"""Meshes and point clouds: PLY, OBJ, OFF and STL. Nothing but the given bytes is opened.

trimesh samples surfaces, and earcut cuts concave faces. The files are decoded here, because
trimesh drops, repeats or reorders an OBJ's vertices to suit the faces and textures, takes no OFF in
two dimensions, no binary PLY whose lists differ in length, and no STL with a bad normal.
"""
