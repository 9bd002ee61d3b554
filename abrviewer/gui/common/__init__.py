"""What the workspaces and dialogs are built from."""
