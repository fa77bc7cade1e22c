"""Meshes and point clouds: PLY, OBJ, OFF and STL. Nothing but the given bytes is opened.

trimesh decodes PLY and STL, cuts polygons into triangles and samples surfaces. OBJ and OFF are
split into lines here: its loaders drop, repeat or reorder an OBJ's vertices to suit the faces and
textures, and take no OFF in two dimensions.
"""

from baryflow.io.meshes.obj import read_obj
from baryflow.io.meshes.off import read_off
from baryflow.io.meshes.ply import read_ply
from baryflow.io.meshes.stl import read_stl

__all__ = ["read_obj", "read_off", "read_ply", "read_stl"]
