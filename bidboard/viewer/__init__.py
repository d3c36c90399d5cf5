"""The demo: a paced run, the server that shows it, and the page."""
