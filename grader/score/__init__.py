"""From a library to points, and from the student's own program to findings."""
