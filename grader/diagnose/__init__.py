"""Shortens a run that fails, and finds what went wrong in it. These words recur:

hole: a free, aligned range that any correct buddy system must be able to hand out.
copy: the allocator replayed up to some call, and then asked for every hole.
wrong call: the call before which a copy passes, and after which it fails.
"""
