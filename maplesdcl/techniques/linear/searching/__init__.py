"""A search that eliminates under its trail, for XORs that are only a part of the formula."""
