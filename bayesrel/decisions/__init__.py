"""From fits to what to do: checks, stopping, comparison, forecasts and costs."""
