"""From a download to each student's files, and the copies of the allocator among them."""
