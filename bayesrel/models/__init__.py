"""Model families, priors, fits and their storage."""
