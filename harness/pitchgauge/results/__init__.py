"""What every results folder shares: lock entries, indices, intervals and differences."""
