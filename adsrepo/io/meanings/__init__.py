"""What rows of numbers can mean, and the choice among the meanings."""
