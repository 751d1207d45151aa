"""What is known of each special function: one record for each, and a file for each family."""
