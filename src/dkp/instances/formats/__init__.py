"""One module a format. Each has three functions:

- `recognises(source)` says whether a text looks like this format.
- `parse(source)` returns a `Draft` for each instance in it.
- `render(instances)` yields the pieces of a file's text.
"""
