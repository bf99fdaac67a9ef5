"""Ways of finding PR clauses that do not wait for the search to come across them."""
