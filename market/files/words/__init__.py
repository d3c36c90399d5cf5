"""What single texts mean: names, titles, prices, and rules in prose."""
