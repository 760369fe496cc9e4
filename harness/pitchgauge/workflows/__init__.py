"""What the commands do: each module joins the stages for one task."""
