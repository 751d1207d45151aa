"""
The public class of each kind of plain data.

A sequence gives a function, and a function a sequence. So that only one of their modules has to
import the other, the other's class is looked up here.
"""

from functools import singledispatch

from sage.structure.sage_object import SageObject


@singledispatch
def public(data: object) -> SageObject:
    """The object that users hold for this data. Its class registers itself."""
    raise TypeError(f"no public class holds {type(data)}")
