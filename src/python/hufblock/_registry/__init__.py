"""What makes the format known to other libraries when they are imported."""
