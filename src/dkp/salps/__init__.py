"""The binary salp swarm, as one loop whose parts can be replaced. docs/salps.md is its manual.

`loop` is the algorithm, and `swarm` is what a part sees. The named parts are in `start`, `lead`,
`follow`, `transfer`, `rule`, `repair` and `improve`.
"""
