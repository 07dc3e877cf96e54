"""What single headers, labels and dates mean, in many languages."""
