"""What the rules and the reports are told of a function: bounds, witnesses and places."""
