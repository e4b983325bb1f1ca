"""Tables, files and charts for people. Whatever a user typed comes out as text."""
