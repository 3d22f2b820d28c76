"""From one copy to a library that exports the functions of subject.h."""
