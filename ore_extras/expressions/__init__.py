"""The nodes of Sage's symbolic trees, affine forms and polyhedra."""
