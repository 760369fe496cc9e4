"""Pages, figures and movies, drawn from a results folder alone."""
