"""From users' files, and the course's own, to data frames."""
