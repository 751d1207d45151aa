"""What is known of each special function."""
