"""Running a built solver: its folder, its threads and ranks, its signals and its messages."""
