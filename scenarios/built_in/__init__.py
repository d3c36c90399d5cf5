"""The built-in scenarios. Each is a script that a user could have written."""
