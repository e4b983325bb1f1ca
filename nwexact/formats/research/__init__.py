"""From researchers' layouts straight to a plan: benchmark files, and data for models."""
