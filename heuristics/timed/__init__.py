"""Orders whose value depends on the time of day: weights, due dates, release times, deadlines and closed time."""
