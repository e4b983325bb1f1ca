"""Replay a proof. Whatever it says, the replay only ever drops what no order within its ceiling can use."""
