"""Tables of where each person was when."""
