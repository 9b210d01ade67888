"""The list of products, their contents, and the pages that gather them."""
