"""What the SQP and interior methods, and their judge, share."""
