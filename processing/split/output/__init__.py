"""What is made of a measured split: its words, plots, clusters and files."""
