"""The site's search, which finds sections and needs no server."""
