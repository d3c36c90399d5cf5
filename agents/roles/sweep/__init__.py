"""Dynamic programming over an elimination order, for narrow problems."""
