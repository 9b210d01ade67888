"""The file for a referee: `writing` makes it, and `verify` checks it with the `checks`."""
