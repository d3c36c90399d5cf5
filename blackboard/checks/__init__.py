"""What the board checks before it believes a role. docs/proofs.md has the whole picture."""
