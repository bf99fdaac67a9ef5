"""Who runs when: the table of techniques, the modes, and the accounts that share out the effort."""
