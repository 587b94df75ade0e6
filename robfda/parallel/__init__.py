"""Threads, processes, clusters and progress bars."""
