"""Stress at element nodes, integration points or centroids, brought to nodes and global axes."""
