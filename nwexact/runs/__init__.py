"""One run: its settings, the path model, the board and the threads."""
