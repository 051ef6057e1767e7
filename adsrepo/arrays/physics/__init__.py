"""What an array radiates: its elements, their coupling, and its pattern."""
