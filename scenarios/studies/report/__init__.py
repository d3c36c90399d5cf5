"""What a study's runs come to: statistics, the finding, figures, and the page that holds them."""
