"""Figures of a solve or a run. They are made without pyplot, so they need no screen."""
