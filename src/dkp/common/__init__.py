"""Small tools that know nothing of knapsacks, for every other folder."""
