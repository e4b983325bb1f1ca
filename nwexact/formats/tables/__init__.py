"""From a sheet's rows to the one table that they hold."""
