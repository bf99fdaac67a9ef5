"""What the pruning techniques share: reducts, occurrence lists, neighbourhoods and learning PR clauses."""
