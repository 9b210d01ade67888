"""Running the algorithms of users: loading, seeding, counting and limits."""
