"""What goes before and after the team: presolve, splitting, tenders and the result."""
