"""What `standfast run` computes and prints."""
