"""Users' files, read into plain objects. Each folder is one subject.

The public readers are those of `terrain`, `climate`, `currents`, `power_curve`, `layout` and
`profile`. The last four modules only keep the paths under which theirs were released.
"""
